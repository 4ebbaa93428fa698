"""`grid`."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Annotated

import typer
from typer import Option

from corpusdb.cli import options
from corpusdb.cli.options import database, example
from corpusdb.cli.output import counted, percent, print_json, print_table, say, warn
from corpusdb.results import Report

commands = typer.Typer()

_HEADER = ("filter", "method", "precision", "recall", "F1", "")


@commands.command(epilog=example("grid en de", "grid en de --method cover --filter unaligned"))
def grid(
    context: typer.Context,
    source: options.Source,
    target: options.Target,
    corpus: options.Corpora = None,
    from_layer: Annotated[
        str, Option("--from", metavar="LAYER", help="The source's annotations.")
    ] = "gold",
    alignment: options.Alignment = "links",
    gold: Annotated[str, Option(metavar="LAYER", help="The target's gold.")] = "gold",
    train_on: Annotated[
        str | None, Option(metavar="LAYER", help="Gold for auto and hmm to learn from.")
    ] = None,
    method: Annotated[
        list[str] | None, Option(metavar="M", help="Only this method; repeatable. Default: all.")
    ] = None,
    filters: Annotated[
        list[str] | None,
        Option("--filter", metavar="F", help="Only this filter; repeatable. Default: all."),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Compare the projection methods and filters, storing nothing."""
    with database(context) as db:
        report = db.grid(
            source,
            target,
            from_layer=from_layer,
            alignment=alignment,
            gold=gold,
            train_on=train_on,
            method=method,
            filter=filters,
            corpus=corpus,
        )
    warn(report["warnings"])
    if as_json:
        print_json(report)
        return
    size = counted({"pairs": report["pairs"], "gold_roles": report["upper_bound"]["gold"]})
    say(f"Roles on shared frames, against {report['gold']} with {report['alignment']}: {size}.\n")
    print_table(_HEADER, _lines(report))
    say("\n* The best F1 of its block.")
    if any(row["missing"] for row in report["rows"]):
        say("Add the missing syntax with `corpusdb parse LANG --model FILE`.")


def _lines(report: Report) -> Iterator[list[str]]:
    for name, block in groupby(report["rows"], itemgetter("filter")):
        for number, row in enumerate(block):
            notes = ["*"] if row["best"] else []
            notes += [f"{what} ({counted({'pairs': n})})" for what, n in row["missing"].items()]
            label = "" if number else name or "none"
            yield [label, row["method"], *_figures(row["scores"]), " ".join(notes)]
        yield [""] * len(_HEADER)
    yield ["", "upper bound", *_figures(report["upper_bound"]), ""]


def _figures(scores: Report | None) -> list[str]:
    return [percent(scores[name]) if scores else "-" for name in ("precision", "recall", "f1")]
