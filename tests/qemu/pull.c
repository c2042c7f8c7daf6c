/*
 * Plays the other end of the simulated lines. Each pair of characters on standard input is a line
 * (0 to 7) and "+" or "-". With an argument N it outranks the kernel's edge threads and lets them
 * run only after every N edges, so that edges are merged as on a bus that is too fast.
 */
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LINES = 8, PAUSE_US = 300 };

int
main(int argc, char **argv)
{
    const long burst = argc > 1 ? strtol(argv[1], NULL, 10) : 1;
    const struct sched_param priority = {.sched_priority = 99};
    int pulls[LINES];
    char step[2];

    for (int line = 0; line < LINES; line++) {
        char path[32];

        snprintf(path, sizeof path, "/sim/sim_gpio%d/pull", line);
        pulls[line] = open(path, O_WRONLY | O_CLOEXEC);
    }
    if (burst < 1 || (burst > 1 && sched_setscheduler(0, SCHED_FIFO, &priority) != 0))
        return 1;
    for (long count = 1; scanf(" %2c", step) == 1; count++) {
        const int line = step[0] - '0';
        const char *pull = step[1] == '+' ? "pull-up" : "pull-down";

        if (line < 0 || line >= LINES || pwrite(pulls[line], pull, strlen(pull), 0) < 0)
            return 1;
        if (count % burst == 0)
            usleep(PAUSE_US);
    }
    return 0;
}
