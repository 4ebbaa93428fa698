"""The commands `reorder` and `match-roles`."""

from collections.abc import Iterator
from typing import Annotated

import typer
from typer import Argument, Option

from corpusdb.cli import options
from corpusdb.cli.options import database, example
from corpusdb.cli.output import percent, print_json, say, tell, tell_left_out, text_destination
from corpusdb.cli.score_tables import translation_scores
from corpusdb.results import Report

commands = typer.Typer()

File = Annotated[str, Argument(metavar="FILE", help="The source, a sentence a line.")]
Translation = Annotated[str, Argument(metavar="TRANSLATION", help="Any system's output for it.")]
Labeller = Annotated[str | None, Option(metavar="NAME", help="Default: the language's only one.")]
Parser = Annotated[
    str | None, Option(metavar="FILE", help="A .udpipe model. Default: label the bare words.")
]
Links = Annotated[
    str | None, Option(metavar="FILE", help="The word links, the source's position first.")
]
Alignment = Annotated[str, Option(metavar="LAYER", help="Without --links, align by its model.")]


@commands.command(epilog=example("reorder de en test.de out.en --grammar grammar -o better.en"))
def reorder(
    context: typer.Context,
    source: options.Source,
    target: options.Target,
    file: File,
    translation: Translation,
    output: options.Output = None,
    source_labeller: Labeller = None,
    target_labeller: Labeller = None,
    source_parser: Parser = None,
    target_parser: Parser = None,
    links: Links = None,
    alignment: Alignment = "links",
    lm: Annotated[
        str | None, Option("--lm", metavar="FILE", help="An ARPA file. Default: train on TGT.")
    ] = None,
    grammar: Annotated[
        str | None, Option(metavar="LAYER", help="Use this grammar's language model.")
    ] = None,
    corpus: Annotated[
        list[str] | None, Option(metavar="NAME", help="Train it on this corpus only; repeatable.")
    ] = None,
    budget: Annotated[int, Option(metavar="N", min=0, help="Candidates for a sentence.")] = 24,
    fluency: Annotated[
        float, Option(metavar="X", min=0, help="The language model's weight.")
    ] = 0.25,
    move_cost: Annotated[float, Option(metavar="X", min=0, help="What a move must gain.")] = 0.8,
    cohesion: Annotated[
        float, Option(metavar="X", min=0, help="The price of parting the source's neighbours.")
    ] = 0.2,
    reference: options.Reference = None,
    tokenize: options.Tokenize = False,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
    as_json: options.AsJson = False,
) -> None:
    """Move chunks of a translation until its roles match."""
    destination = text_destination(output, as_json)
    with database(context) as db:
        report = db.reorder(
            source,
            target,
            file,
            translation,
            destination,
            source_labeller=source_labeller,
            target_labeller=target_labeller,
            source_parser=source_parser,
            target_parser=target_parser,
            links=links,
            alignment=alignment,
            lm=lm,
            grammar=grammar,
            corpus=corpus,
            budget=budget,
            fluency=fluency,
            move_cost=move_cost,
            cohesion=cohesion,
            reference=reference,
            tokenize=tokenize,
            encoding=encoding,
            jobs=jobs,
        )
    tell_left_out(report["warnings"], report["skipped"])
    if as_json:
        print_json(report)
        return
    show = say if isinstance(destination, str) else tell
    for change in report["changes"]:
        show("\n  ".join(_change_lines(change)) + "\n")
    show(f"Changed {len(report['changes']):,} of {report['counts'].get('sentences', 0):,}.")
    for when in filter(report.__contains__, ("before", "after")):
        show(f"{when.capitalize()}: {translation_scores(report[when])}")


@commands.command("match-roles", epilog=example("match-roles de en test.de out.en"))
def match_roles(
    context: typer.Context,
    source: options.Source,
    target: options.Target,
    file: File,
    translation: Translation,
    source_labeller: Labeller = None,
    target_labeller: Labeller = None,
    source_parser: Parser = None,
    target_parser: Parser = None,
    links: Links = None,
    alignment: Alignment = "links",
    details: Annotated[
        str | None, Option(metavar="FILE", help="Write each line's match as JSON Lines.")
    ] = None,
    tokenize: options.Tokenize = False,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
    as_json: options.AsJson = False,
) -> None:
    """Flag translations that confuse who did what to whom."""
    with database(context) as db:
        report = db.match_roles(
            source,
            target,
            file,
            translation,
            source_labeller=source_labeller,
            target_labeller=target_labeller,
            source_parser=source_parser,
            target_parser=target_parser,
            links=links,
            alignment=alignment,
            details=details,
            tokenize=tokenize,
            encoding=encoding,
            jobs=jobs,
        )
    tell_left_out(report["warnings"], report["skipped"])
    if as_json:
        print_json(report)
        return
    for one in report["flagged"]:
        reasons = [_reason(mismatch) for mismatch in one["mismatches"] if mismatch["confused"]]
        say(
            "\n  ".join([f"Line {one['line']}: {one['source']}", one["translation"], *reasons])
            + "\n"
        )
    flagged = f"{len(report['flagged']):,} of {report['counts'].get('sentences', 0):,}"
    say(f"Role match {_share(report['match'])}; {flagged} flagged.")


def _change_lines(change: Report) -> Iterator[str]:
    yield f"Line {change['line']}: {change['source']}"
    yield f"before  {change['before']}"
    yield f"after   {change['after']}"
    for move in change["moves"]:
        runs = (f"[{' '.join(run['chunks'])}: {run['words']}]" for run in move)
        yield f"moved   {' <-> '.join(runs)}"
    reasons = list(map(_reason, change["mismatches"])) or ["it had roles that the source lacks"]
    yield from (f"why     {reason}" for reason in reasons)
    yield (
        f"gain    role match {_share(change['match_before'])} to {_share(change['match_after'])}, "
        f"log10 chance {change['fluency_gain']:+.1f}"
    )


def _reason(mismatch: Report) -> str:
    words, role, found = (mismatch[key] for key in ("words", "role", "found"))
    if role is None:
        return f"'{words}' translates the predicate '{mismatch['predicate']}', but was none"
    was = "had other bounds" if found == role else f"was {found or 'not'}"
    return f"'{words}' should be {role} of '{mismatch['predicate']}', but {was}"


def _share(match: float | None) -> str:
    return "-" if match is None else percent(match)
