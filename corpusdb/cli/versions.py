"""`diff`, `tag` and `restore`."""

from typing import Annotated

import typer
from typer import Argument, Option

from corpusdb.cli import options
from corpusdb.cli.diff_listing import print_diff
from corpusdb.cli.options import database, example
from corpusdb.cli.output import print_json, report_job, say, tell_left_out

SHOWN_CHANGES = 50

commands = typer.Typer()

Version = Annotated[str, Argument(metavar="VERSION", help="Such as auto@3 or auto@paper.")]


@commands.command(epilog=example("diff auto@1 auto", "diff auto@paper auto --label Agent"))
def diff(
    context: typer.Context,
    before: Annotated[str, Argument(metavar="A", help="The version to start from.")],
    after: Annotated[str, Argument(metavar="B", help="The version to compare, of any layer.")],
    *,
    kind: Annotated[
        list[str] | None,
        Option(metavar="frames|roles|senses|links", help="Only this kind; repeatable."),
    ] = None,
    label: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this frame, role or sense; repeatable.")
    ] = None,
    gold: Annotated[
        str | None, Option(metavar="LAYER", help="What judges the changes. Default: gold.")
    ] = None,
    lang: options.Lang = None,
    corpus: options.Corpora = None,
    limit: Annotated[
        int | None,
        Option(
            metavar="N", min=0, help=f"Changes to list. Default: {SHOWN_CHANGES}; all with --json."
        ),
    ] = None,
    offset: Annotated[int, Option(metavar="N", min=0, help="Changes to pass over.")] = 0,
    as_json: options.AsJson = False,
) -> None:
    """Show what changed between two versions, judged by gold."""
    if limit is None and not as_json:
        limit = SHOWN_CHANGES
    with database(context) as db:
        report = db.diff(
            before,
            after,
            kind=kind,
            label=label,
            gold=gold,
            lang=lang,
            corpus=corpus,
            limit=limit,
            offset=offset,
        )
    if as_json:
        print_json(report)
    else:
        print_diff(report)


@commands.command(epilog=example('tag auto@3 paper -m "Table 2"', "tag --delete auto@paper"))
def tag(
    context: typer.Context,
    version: Version,
    name: Annotated[str | None, Argument(metavar="[NAME]", help="The tag, such as paper.")] = None,
    *,
    message: Annotated[
        str | None, Option("--message", "-m", metavar="TEXT", help="Set the version's message.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Move the tag from another version.")] = False,
    delete: Annotated[bool, Option("--delete", help="Delete the tag; keep the version.")] = False,
    as_json: options.AsJson = False,
) -> None:
    """Give a version a name or a message."""
    with database(context) as db:
        report = db.tag(version, name, message=message, force=force, delete=delete)
    numbered = f"{report['layer']}@{report['version']}"
    if as_json:
        print_json(report)
    elif delete:
        say(f"Deleted the tag {version}. {numbered} stays.")
    elif name is None:
        say(f"{'Set' if message else 'Cleared'} the message of {numbered}.")
    else:
        say(f"{report['layer']}@{name} is {numbered}.")


@commands.command(epilog=example("restore auto@1", 'restore auto@paper -m "Back to the paper"'))
def restore(
    context: typer.Context,
    version: Version,
    *,
    message: options.Message = None,
    as_json: options.AsJson = False,
) -> None:
    """Make an old version the newest. The versions between stay."""
    with database(context) as db:
        result = db.restore(version, message=message)
    if result.changed or as_json:
        report_job(result, as_json)
    else:
        tell_left_out(result.warnings, result.skipped)
        say(f"Nothing to do: {result.layer} already has all that {version} can give it.")
