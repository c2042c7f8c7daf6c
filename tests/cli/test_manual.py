"""The man page and the completions agree with --help, and work in their own programs."""

import re
import shlex
import subprocess
from pathlib import Path

import pytest
from support import BUILD, ROOT
from support.chips import ALL_CHIPS

pytestmark = pytest.mark.unsanitized

MADE = BUILD / "ui/manual"
COMMANDS = sorted(path.stem.removeprefix("cmd_") for path in ROOT.glob("ui/cli/cmd_*.c"))
BASH_COMPLETION = Path("/usr/share/bash-completion/bash_completion")

BASH = """
source {library}; source {made}/segscope
compopt() {{ :; }}
for COMP_LINE in {lines}; do
    read -ra COMP_WORDS <<<"$COMP_LINE"
    [[ $COMP_LINE == *' ' ]] && COMP_WORDS+=('')
    COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)) COMP_POINT=${{#COMP_LINE}}
    _segscope
    echo "${{COMPREPLY[*]}}"
done
"""

# zsh completes only inside its line editor, so a second zsh runs in a pseudo-terminal, where
# compadd is wrapped to write down its matches.
ZSH_INNER = """
fpath=({made} $fpath); autoload -U compinit; compinit -u -D
compadd() {{
    local -a found
    if (( ! ${{@[(I)-[OAD]]}} )); then
        builtin compadd -O found "$@"
        print -rn -- "$found " >>{output}
    fi
    builtin compadd "$@"
}}
unsetopt auto_list
try() {{
    for BUFFER in {lines}; do
        CURSOR=$#BUFFER; zle complete-word; zle beginning-of-line; print >>{output}
    done
    exit
}}
zle -N zle-line-init try
"""
ZSH = """
zmodload zsh/zpty
zpty inner zsh -f -i
zpty -w inner "source {inner}"
zpty -r inner >/dev/null
"""


def output_of(*command, cwd=None):
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=120).stdout


def bash(lines, folder):
    if not BASH_COMPLETION.exists():
        pytest.skip("bash-completion is not installed")
    script = BASH.format(library=BASH_COMPLETION, made=MADE, lines=lines)
    return output_of("bash", "-c", script, cwd=folder)


def zsh(lines, folder):
    inner, output = folder / ".inner", folder / ".output"
    output.write_text("")
    inner.write_text(ZSH_INNER.format(made=MADE, lines=lines, output=output))
    output_of("zsh", "-f", "-c", ZSH.format(inner=inner), cwd=folder)
    return output.read_text()


def fish(lines, folder):
    script = f"source {MADE}/segscope.fish; for line in {lines}\n"
    script += r"echo (complete -C $line | string replace -r '\t.*' ''); end"
    return output_of("fish", "--no-config", "-c", script, cwd=folder)


@pytest.fixture(params=[bash, zsh, fish], ids=lambda shell: shell.__name__)
def complete(request, tool, tmp_path):
    """Gives the set of words offered after each of some beginnings of a command line."""
    tool(request.param.__name__)
    (tmp_path / "bench.sr").touch()

    def offered(*beginnings):
        lines = shlex.join(f"segscope {text}" for text in beginnings)
        answers = request.param(lines, tmp_path).splitlines()
        return [{word.rstrip("=") for word in answer.split()} for answer in answers]

    return offered


def options_in(text):
    return set(re.findall(r"^ +(?:-\w, )?(--[a-z][a-z0-9-]*)", text, re.MULTILINE))


@pytest.fixture(scope="module")
def helped(segscope):
    return {name: options_in(segscope(name, "--help").stdout) | {"--help"} for name in COMMANDS}


@pytest.fixture(scope="module")
def man_page(tool):
    command = [tool("groff"), "-ww", "-man", "-Tutf8", "-P-cbou", "-rLL=500n", MADE / "segscope.1"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stderr == ""
    return done.stdout


def test_completion_offers_the_options_in_each_help(complete, helped):
    assert complete(*(f"{name} --" for name in COMMANDS)) == [helped[name] for name in COMMANDS]


def test_completion_offers_commands_files_and_values(complete):
    first, source, chips, rules, severities, time, operand, no_command = complete(
        "", "diff --json b", "show bench.sr --chip ", "check --ignore timing.clk-",
        "check --fail-on ", "show --at ", "chips bl", "bench.sr --chip bd",
    )
    assert first == {*COMMANDS, "bench.sr"}
    assert source == {"bench.sr"}
    assert chips - {"shift"} == {*ALL_CHIPS, "i2c", "spi"}
    assert rules == {f"timing.clk-{name}" for name in ("high", "low", "period", "to-stb")}
    assert severities == {"error", "warning", "note"}
    assert time == set()
    assert operand == {"bl1616", "bl55088"}
    assert no_command == {"bdp650a"}


def test_the_man_page_has_every_command_and_option(man_page, helped):
    assert options_in(man_page) == set().union(*helped.values(), {"--version"})
    for name in COMMANDS:
        assert f"\n   segscope {name}" in man_page


def test_the_man_page_has_every_rule(man_page, segscope):
    listing = segscope("rules").stdout
    rules = set(re.findall(r"\b(?:timing|protocol|state|signal|capture)\.[a-z-]+", listing))
    assert "protocol.no-ack" in rules
    assert [rule for rule in rules if rule not in man_page] == []


def test_the_man_page_has_keys_and_exit_statuses(man_page):
    keys = man_page.split("\nKEYS\n")[1].split("\nFINDINGS\n")[0]
    assert re.search(r"^ +q\b.*\s+quit", keys, re.MULTILINE | re.IGNORECASE)
    statuses = man_page.split("\nEXIT STATUS\n")[1]
    assert re.findall(r"^ +(\d) ", statuses, re.MULTILINE) == ["0", "1", "2"]
