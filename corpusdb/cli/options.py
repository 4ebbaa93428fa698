"""Arguments and options that several commands take, and the database that they open."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from corpusdb.api import Database
from corpusdb.cli.progress import TerminalProgress

Source = Annotated[str, typer.Argument(metavar="SRC", help="The source language, such as en.")]
Target = Annotated[str, typer.Argument(metavar="TGT", help="The target language, such as de.")]
Layer = Annotated[str, typer.Argument(metavar="LAYER", help="A layer, or a version: auto@3.")]
Into = Annotated[str, typer.Option(metavar="LAYER", help="The layer that gets a new version.")]
Corpora = Annotated[
    list[str] | None,
    typer.Option("--corpus", metavar="NAME", help="Only this corpus; repeatable. Default: all."),
]
Lang = Annotated[str | None, typer.Option(metavar="L", help="Only this language.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="How many cores to use. Default: all.")
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, with PostgreSQL."),
]
Output = Annotated[
    str | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Default: standard output. A .gz, .bz2 or .xz is compressed.",
    ),
]
Encoding = Annotated[str | None, typer.Option(metavar="E", help="Default: detected.")]
Tokenize = Annotated[
    bool, typer.Option("--tokenize", help="Split raw text into words and punctuation.")
]
Reference = Annotated[
    str | None, typer.Option(metavar="FILE", help="Right translations, for BLEU and TER.")
]
Message = Annotated[
    str | None, typer.Option("--message", "-m", metavar="TEXT", help="A note on the new version.")
]


def example(*commands: str) -> str:
    """The end of a command's help. The \\b keeps its lines from being refilled."""
    return "\b\nExample:\n" + "\n".join(f"  corpusdb {command}" for command in commands)


@contextmanager
def database(context: typer.Context) -> Iterator[Database]:
    """The database of `--db`. Its progress display is gone when the block ends."""
    with TerminalProgress() as progress:
        yield Database(context.obj, progress=progress)
