"""What 1% more text costs in time and space, as a share of the first run on Europarl."""

import shutil
from pathlib import Path

from benchmarks import harness
from benchmarks.harness import corpusdb
from benchmarks.synthetic import annotated, europarl

PAIRS = 56_000
STEPS = ("ingest", "align", "project")


def run(database: Path, name: str, english: list[str], italian: list[str]) -> list[float]:
    """Write the two files, and return the seconds of each step."""
    files = database.with_name(f"{name}.en.jsonl"), database.with_name(f"{name}.it.txt")
    files[0].write_text("".join(map(annotated, english)), encoding="utf-8")
    files[1].write_text("".join(italian), encoding="utf-8")
    return [
        corpusdb(database, "ingest", *files, "--lang", "en", "--lang", "it").seconds,
        corpusdb(database, "align", "en", "it").seconds,
        corpusdb(database, "project", "en", "it", "--into", "auto").seconds,
    ]


def megabytes(database: Path) -> float:
    return sum(path.stat().st_size for path in database.parent.glob(f"{database.name}*")) / 1e6


def main() -> None:
    english, italian = (europarl(lang, PAIRS + PAIRS // 100) for lang in ("en", "it"))
    first = len(english) - len(english) // 101
    with harness.scratch() as folder:
        base = folder / "base.db"
        whole, size = run(base, "text", english[:first], italian[:first]), megabytes(base)
        rows = [[f"first {first:,} pairs", *(f"{s:.1f}" for s in whole), "", f"{size:.1f}", ""]]
        for label, name, start in (("in new files", "more", first), ("appended", "text", 0)):
            database = Path(shutil.copy(base, folder / f"{start}.db"))
            seconds = run(database, name, english[start:], italian[start:])
            grown = megabytes(database) - size
            shares = f"{sum(seconds) / sum(whole):.1%}", f"+{grown:.1f}", f"{grown / size:.1%}"
            label = f"{len(english) - first:,} more, {label}"
            rows.append([label, *(f"{s:.1f}" for s in seconds), *shares])
    header = ["run", *(f"{step} (s)" for step in STEPS), "share of time", "MB", "share of space"]
    harness.print_table(header, rows)
