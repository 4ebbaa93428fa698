"""The dictionary aligner on XL-WA English-Italian."""

import corpusdb
from benchmarks.harness import data_folder, print_table, scratch

DICTIONARIES = {
    "FreeDict": "freedict-eng-ita.tei.gz",
    "Wiktionary": "wiktionary-en-it.tsv.gz",
    "MUSE": "muse-en-it.hunalign.gz",
}


def main() -> None:
    data = data_folder()
    gold = data / "xlwa-en-it"
    files = {name: data / "dictionaries" / file for name, file in DICTIONARIES.items()}
    choices = {name: [file] for name, file in files.items()} | {"all three": list(files.values())}
    rows = []
    with scratch() as folder:
        db = corpusdb.open(folder / "corpus.db")
        db.ingest([gold / "dev.en", gold / "dev.it"], lang=["en", "it"], links=gold / "dev.links")
        for name, dictionaries in choices.items():
            db.align("en", "it", method="dictionary", dictionary=dictionaries)
            scores = db.eval("links")["links"]
            words = [f"{scores['words'][key]:.2f}" for key in ("precision", "recall", "coverage")]
            rows.append([name, *words, f"{100 * scores['aer']:.1f}"])
    print_table(["dictionary", "precision", "recall", "coverage", "AER"], rows)
