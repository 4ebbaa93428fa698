"""Extracting, counting and storing Multi30k's rules, beside eflomal as a yardstick."""

import json
import shutil

from benchmarks.alignment import SETTINGS, eflomal, write_text
from benchmarks.harness import corpusdb, data_folder, print_table, scratch

OPTIONS = {
    "`--boundaries loose --min-gap 2`": ("--boundaries", "loose", "--min-gap", 2),
    "default": (),
}


def main() -> None:
    data, rows = data_folder() / "multi30k", []
    with scratch() as folder:
        text, database = folder / "text.db", folder / "rules.db"
        files = (data / "train.de.gz", data / "train.en.gz", "--lang", "de", "--lang", "en")
        corpusdb(text, "ingest", *files, "--links", data / "train.links.gz", "--into", "links")
        yardstick = eflomal(
            folder, write_text(folder, *SETTINGS["English-Italian with Europarl"]), 0
        )[0].seconds
        for name, options in OPTIONS.items():
            shutil.copy(text, database)
            extract = ("rules", "extract", "de", "en", "--into", "g", "--json")
            seconds, megabytes, output = corpusdb(database, *extract, *options)
            count, size = json.loads(output)["counts"]["rule_rows"], database.stat().st_size
            times = (f"{seconds:.0f}", f"{seconds / yardstick:.1f}")
            rows.append([name, f"{count:,}", *times, f"{megabytes:,.0f}", f"{size / 2**20:,.0f}"])
    print_table(["setting", "rows", "seconds", "times eflomal's", "peak MB", "file MB"], rows)
