"""The commands `tune`, `translate` and `lm`."""

import sys
from typing import Annotated

import typer
from typer import Argument, Option

from corpusdb.cli import options
from corpusdb.cli.options import database, example
from corpusdb.cli.output import (
    counted,
    print_json,
    print_table,
    report_export,
    say,
    tell,
    tell_left_out,
    text_destination,
)
from corpusdb.cli.score_tables import translation_scores

commands = typer.Typer()
lm_commands = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
commands.add_typer(
    lm_commands,
    name="lm",
    help="Train and export language models.",
    epilog=example("lm export grammar -o grammar.arpa"),
)

Grammar = Annotated[str, Option(metavar="LAYER", help="A layer from `rules extract`.")]
LanguageModel = Annotated[
    str | None,
    Option("--lm", metavar="FILE", help="An ARPA file. Default: trained on the grammar's pairs."),
]


@commands.command(epilog=example("tune de en --grammar grammar --corpus dev"))
def tune(
    context: typer.Context,
    source: options.Source,
    target: options.Target,
    grammar: Grammar,
    corpus: Annotated[
        list[str], Option(metavar="NAME", help="Pairs that the grammar has not seen; repeatable.")
    ],
    lm: LanguageModel = None,
    rounds: Annotated[int, Option(metavar="N", min=1, help="The most rounds to run.")] = 8,
    seed: Annotated[int, Option(metavar="N", min=0, help="For the random directions.")] = 1,
    jobs: options.Jobs = None,
    as_json: options.AsJson = False,
) -> None:
    """Tune the decoder's weights by MERT, and store them."""
    with database(context) as db:
        report = db.tune(
            source,
            target,
            grammar=grammar,
            corpus=corpus,
            lm=lm,
            rounds=rounds,
            seed=seed,
            jobs=jobs,
        )
    tell_left_out(report["warnings"], report["skipped"])
    if as_json:
        print_json(report)
        return
    print_table(("feature", "weight"), [(n, f"{w:.3f}") for n, w in report["weights"].items()])
    say(
        f"\nTuned {report['grammar']} on {counted(report['counts'])}: "
        f"BLEU went from {report['rounds'][0]:.2f} to {report['bleu']:.2f} there."
    )


@commands.command(
    epilog=example(
        "translate test.de --grammar grammar -o out.en --reference test.en",
        "translate test.de --grammar grammar --n-best 10 --details out.jsonl",
    )
)
def translate(
    context: typer.Context,
    file: Annotated[str, Argument(metavar="FILE", help="A sentence a line; - for standard input.")],
    grammar: Grammar,
    output: options.Output = None,
    reference: options.Reference = None,
    lm: LanguageModel = None,
    beam: Annotated[int, Option(metavar="N", min=1, help="Hypotheses tried for a span.")] = 100,
    n_best: Annotated[
        int, Option(metavar="N", min=1, help="Distinct translations in --details.")
    ] = 1,
    links: Annotated[str | None, Option(metavar="FILE", help="Write the word links here.")] = None,
    details: Annotated[
        str | None, Option(metavar="FILE", help="Write features and derivations as JSON Lines.")
    ] = None,
    tokenize: options.Tokenize = False,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
) -> None:
    """Translate a file with a stored grammar."""
    destination = text_destination(output, as_json)
    with database(context) as db:
        report = db.translate(
            file,
            destination,
            grammar=grammar,
            reference=reference,
            lm=lm,
            beam=beam,
            n_best=n_best,
            links=links,
            details=details,
            tokenize=tokenize,
            encoding=encoding,
            jobs=jobs,
            scheduler=scheduler,
        )
    tell_left_out(report["warnings"], report["skipped"])
    if as_json:
        print_json(report)
        return
    show = say if isinstance(destination, str) else tell
    show(f"Translated {counted(report['counts']) or 'nothing'}.".replace(" srl ", " SRL-aware "))
    if "bleu" in report:
        show(f"{translation_scores(report)}\n{report['signature']}")


@lm_commands.command(epilog=example("lm train en --corpus news --order 5 -o news.arpa.gz"))
def train(
    context: typer.Context,
    lang: options.Language,
    output: options.Output = None,
    order: Annotated[int, Option(metavar="N", min=1, help="The longest n-gram.")] = 4,
    corpus: options.Corpora = None,
    as_json: options.AsJson = False,
) -> None:
    """Train a Kneser-Ney model on stored text, as an ARPA file."""
    path = None if output == "-" else output
    with database(context) as db:
        result = db.train_lm(lang, path or sys.stdout, order=order, corpus=corpus)
    report_export(result, path, as_json, "nothing")


@lm_commands.command(epilog=example("lm export grammar -o grammar.arpa"))
def export(
    context: typer.Context,
    layer: options.Layer,
    output: options.Output = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a grammar's language model as an ARPA file."""
    path = None if output == "-" else output
    with database(context) as db:
        result = db.export_lm(layer, path or sys.stdout)
    report_export(result, path, as_json, "nothing")
