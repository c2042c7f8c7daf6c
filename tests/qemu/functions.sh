# shellcheck shell=dash
# For the tests' commands in the guest.

# Repeats a command until it succeeds.
await() {
    deadline=$(($(date +%s) + 30))
    while [ "$(date +%s)" -lt $deadline ]; do
        "$@" && return
        usleep 50000
    done
    echo "gave up waiting for: $*" >&2
    exit 99
}

holds_lines() {
    grep -q segscope /sys/kernel/debug/gpio
}

# The thread starts once the lines are requested.
is_listening() {
    [ ! -e /proc/"$listener" ] || grep -q acquire /proc/"$listener"/task/*/comm
}

# Usage: listen ARGS... Starts segscope, with its output in the file "heard".
listen() {
    segscope "$@" >heard &
    listener=$!
    await is_listening
}

# Usage: finish SIGNAL. Prints the listener's output, and returns its status.
finish() {
    kill -"$1" "$listener"
    wait "$listener"
    status=$?
    cat heard
    return "$status"
}
