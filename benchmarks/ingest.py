"""A million words of CoNLL-U into SQLite, beside the conllu library only parsing them."""

import gzip
import re
import sys
from pathlib import Path

from benchmarks.harness import corpusdb, data_folder, measure, print_table, scratch

COPIES = 12
PEERS = {
    "`conllu.parse`": "conllu.parse(file.read())",
    "`conllu.parse_incr`, keeping nothing": "sum(1 for _ in conllu.parse_incr(file))",
}


def write_copies(path: Path, copies: int) -> Path:
    """The four PUD treebanks over and over, under new ids."""
    with path.open("w", encoding="utf-8") as out:
        for copy in range(copies):
            for treebank in sorted((data_folder() / "pud").glob("*.conllu.gz")):
                text = gzip.decompress(treebank.read_bytes()).decode()
                ids = r"(?m)^# (sent_id|newdoc id) = .*"
                out.write(re.sub(ids, rf"\g<0>-{treebank.name[:2]}{copy}", text))
    return path


def main() -> None:
    with scratch() as folder:
        tenth, whole = write_copies(folder / "tenth", 1), write_copies(folder / "whole", COPIES)
        small = corpusdb(folder / "tenth.db", "ingest", tenth, "--lang", "en")
        ours = corpusdb(folder / "whole.db", "ingest", whole, "--lang", "en")
        runs = {"`corpusdb ingest`": ours}
        for name, call in PEERS.items():
            script = f"import conllu, sys\nfile = open(sys.argv[1], encoding='utf-8')\n{call}"
            runs[name] = measure(sys.executable, "-c", script, whole)
    rows = [
        [name, f"{run.seconds:.1f}", f"{run.seconds / ours.seconds:.1f}", f"{run.megabytes:.0f}"]
        for name, run in runs.items()
    ]
    rows.append(
        [f"`corpusdb ingest` of 1/{COPIES}", f"{small.seconds:.1f}", "", f"{small.megabytes:.0f}"]
    )
    print_table(["command", "seconds", "times ours", "peak MB"], rows)
