"""Gao and Vogel's experiment on Multi30k, German to English, and then the second pass."""

import json
from pathlib import Path

from sacrebleu.metrics import BLEU, TER
from sacrebleu.significance import PairedTest

from benchmarks import reordering
from benchmarks.harness import corpusdb, data_folder, print_table, scratch
from benchmarks.labelling import ewt_labeller, parser

GRAMMARS = {"hiero": (), "srl": ("--roles", "labelled")}


def prepare(folder: Path) -> Path:
    """The first half of `dev` is for tuning. The second is never ingested."""
    data, database = data_folder() / "multi30k", folder / "corpus.db"
    for lang in ("de", "en"):
        lines = (data / f"dev.{lang}").read_bytes().splitlines(keepends=True)
        (folder / f"tune.{lang}").write_bytes(b"".join(lines[: len(lines) // 2]))
        (folder / f"test.{lang}").write_bytes(b"".join(lines[len(lines) // 2 :]))
    langs = ("--lang", "de", "--lang", "en")
    corpusdb(database, "ingest", *(data / f"train.{n}.gz" for n in ("de", "en")), *langs)
    corpusdb(database, "align", "de", "en")
    corpusdb(database, "parse", "en", "--model", parser("en"))
    corpusdb(database, "labeller", "import", ewt_labeller())
    corpusdb(database, "label", "en", "--labeller", "ewt", "--into", "labelled")
    for name, options in GRAMMARS.items():
        corpusdb(database, "rules", "extract", "de", "en", "--into", name, *options)
    corpusdb(database, "project", "en", "de", "--from", "labelled", "--into", "auto")
    corpusdb(database, "labeller", "train", "de", "--from", "auto", "--name", "german")
    corpusdb(database, "ingest", folder / "tune.de", folder / "tune.en", *langs, "--corpus", "tune")
    return database


def lines_of(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8").splitlines()


def experiment(folder: Path, database: Path) -> None:
    rows, references = [], lines_of(folder / "test.en")
    for name in GRAMMARS:
        tuning = corpusdb(database, "tune", "de", "en", "--grammar", name, "--corpus", "tune")
        outputs = ("-o", folder / f"{name}.en", "--links", folder / f"{name}.links")
        outputs += ("--details", folder / f"{name}.jsonl")
        run = corpusdb(database, "translate", folder / "test.de", "--grammar", name, *outputs)
        rows.append([f"`{name}`", f"{tuning.seconds:.0f}", f"{len(references) / run.seconds:.1f}"])
    print_table(["grammar", "tuning, seconds", "sentences a second"], rows)
    compare(folder)


def compare(folder: Path) -> None:
    """By sacrebleu's own paired bootstrap, on the files."""
    details = map(json.loads, lines_of(folder / "srl.jsonl"))
    used = [n for n, one in enumerate(details) if one["hypotheses"][0]["features"]["structures"]]
    texts = {name: lines_of(folder / f"{name}.en") for name in ("test", *GRAMMARS)}
    everything, rows = range(len(texts["test"])), []
    share = f"the {len(used)} ({len(used) / len(everything):.0%}) that used an SRL-aware rule"
    for title, chosen in ((f"all {len(everything)}", everything), (share, used)):
        references, *systems = ([lines[n] for n in chosen] for lines in texts.values())
        metrics = {"BLEU": BLEU(tokenize="none", force=True), "TER": TER()}
        test = PairedTest(list(zip(GRAMMARS, systems, strict=True)), metrics, [references], "bs")
        _, results = test() if chosen else (None, {})
        for metric in filter(results.__contains__, metrics):
            base, ours = results[metric]
            scores = (f"{base.score:.2f}", f"{ours.score:.2f}", f"{ours.score - base.score:+.2f}")
            rows.append([title, metric, *scores, f"{ours.p_value:.2f}"])
    print_table(["sentences", "score", "`hiero`", "`srl`", "change", "p"], rows)


def main() -> None:
    with scratch() as folder:
        database = prepare(folder)
        experiment(folder, database)
        reordering.measure_all(folder, database, "test")
