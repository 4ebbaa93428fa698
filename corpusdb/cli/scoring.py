"""`eval` and `history`."""

from typing import Annotated

import typer
from typer import Option

from corpusdb.cli import options
from corpusdb.cli.options import database, example
from corpusdb.cli.output import print_json, warn
from corpusdb.cli.score_tables import print_evaluation, print_history
from corpusdb.errors import CorpusdbError

commands = typer.Typer()


@commands.command(
    "eval", epilog=example("eval auto --lang de --by role", "eval auto --against auto@1")
)
def evaluate(
    context: typer.Context,
    layer: options.Layer,
    *,
    gold: Annotated[str, Option(metavar="LAYER", help="What to score against.")] = "gold",
    lang: options.Lang = None,
    by: Annotated[
        str | None, Option(metavar="role|frame|corpus", help="Add scores by group, and confusions.")
    ] = None,
    against: Annotated[
        str | None, Option(metavar="LAYER", help="Test the difference from this version.")
    ] = None,
    fail_under: Annotated[
        float | None,
        Option(metavar="F1", min=0, max=100, help="Exit with 1 below this F1: 0.55 or 55."),
    ] = None,
    metric: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="What decides --fail-under. Default: roles, else frames, senses, links.",
        ),
    ] = None,
    from_layer: Annotated[
        str | None,
        Option("--from", metavar="LAYER", help="For shared frames: the source's annotation."),
    ] = None,
    senses: Annotated[
        str | None,
        Option(metavar="LAYER", help="For links: what says which words are sense-tagged."),
    ] = None,
    all_modes: Annotated[
        bool, Option("--all-modes", help="Show every match mode and signature.")
    ] = False,
    corpus: options.Corpora = None,
    as_json: options.AsJson = False,
) -> None:
    """Score a version against gold and store the scores."""
    with database(context) as db:
        report = db.eval(
            layer,
            gold=gold,
            lang=lang,
            by=by,
            against=against,
            fail_under=fail_under,
            metric=metric,
            from_layer=from_layer,
            senses=senses,
            corpus=corpus,
        )
    warn(report["warnings"])
    if as_json:
        print_json(report)
    else:
        print_evaluation(report, all_modes)
    if (verdict := report.get("fail_under")) and not verdict["passed"]:
        raise CorpusdbError(
            f"The F1 of {verdict['metric']} is {100 * verdict['f1']:.6g}%, "
            f"below the {100 * verdict['threshold']:.6g}% of --fail-under."
        )


@commands.command(epilog=example("history auto", "history auto --rescore"))
def history(
    context: typer.Context,
    layer: options.Layer,
    *,
    rescore: Annotated[
        bool, Option("--rescore", help="Score all versions on the gold that they all cover.")
    ] = False,
    gold: Annotated[
        str | None, Option(metavar="LAYER", help="What to rescore against. Default: gold.")
    ] = None,
    lang: options.Lang = None,
    corpus: options.Corpora = None,
    as_json: options.AsJson = False,
) -> None:
    """List a layer's versions with their size, change and scores."""
    with database(context) as db:
        versions = db.history(layer, rescore=rescore, gold=gold, lang=lang, corpus=corpus)
    warn(warning for version in versions for warning in version["warnings"])
    if as_json:
        print_json(versions)
    else:
        print_history(versions)
