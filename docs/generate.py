"""Write commands.md from the commands themselves: `make docs`."""

import inspect
from collections.abc import Iterator
from pathlib import Path

import typer

from corpusdb.cli import app

PAGE = Path(__file__).with_name("commands.md")
INTRODUCTION = """# Commands

<!-- Written by `make docs`. Change the commands' help instead. -->

`corpusdb [--db PATH_OR_URL] COMMAND` works on `$CORPUSDB_DB`, or else `corpus.db`. Results go to
stdout, progress and warnings to stderr, and `--json` prints the result as JSON. The exit status is
0 when done, 1 after a failure with one message, and 2 for wrong usage.

`corpusdb --install-completion` makes bash, zsh, fish or PowerShell complete commands, flags, files,
and the layers, corpora and languages of the database.
"""


def commands(command=None, name: str = "") -> Iterator[tuple[str, object]]:
    """Each command and group by its full name, the root first."""
    command = command or typer.main.get_command(app)
    yield name, command
    for own, child in getattr(command, "commands", {}).items():
        yield from commands(child, f"{name} {own}".strip())


def examples(command) -> list[str]:
    return [line.strip() for line in (command.epilog or "").splitlines() if "corpusdb " in line]


def row(parameter) -> str:
    flags = ", ".join(parameter.opts) if parameter.param_type_name == "option" else ""
    is_switch = getattr(parameter, "is_flag", False)
    value = "" if is_switch else parameter.metavar or parameter.name.upper()
    notes = [parameter.help, "Required." if parameter.required and flags else ""]
    if parameter.default is not None and not is_switch:
        notes.append(f"Default: `{parameter.default}`.")
    cells = [f"`{f'{flags} {value}'.strip()}`", " ".join(filter(None, notes))]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def reference() -> str:
    parts = [INTRODUCTION]
    for name, command in commands():
        if not hasattr(command, "commands"):
            table = ["| argument | meaning |", "| --- | --- |", *map(row, command.params)]
            parts += [f"## {name}\n", f"{inspect.cleandoc(command.help)}\n"]
            parts += [
                "\n".join(lines) + "\n" for lines in (["```sh", *examples(command), "```"], table)
            ]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
