"""Each step at 57,000 and 570,000 pairs, on both databases."""

import json
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle, islice
from pathlib import Path

from benchmarks.harness import Measured, corpusdb, print_table, scratch
from benchmarks.synthetic import annotated, europarl, varied
from tests.postgres import running_server

SIZES = (57_000, 570_000)
GOLD_EVERY = 5
LANGS = ("--lang", "en", "--lang", "it")


def write_text(folder: Path, pairs: int) -> tuple[list[Path], int]:
    """All of the English is annotated, and some of the Italian. Also gives the number of words."""
    files, words = [], set()
    for lang, every in (("en", 1), ("it", GOLD_EVERY)):
        files.append(folder / f"{pairs}.{lang}.jsonl")
        with files[-1].open("w") as out:
            for number, line in enumerate(varied(europarl(lang, SIZES[0]), pairs)):
                bare = json.dumps({"tokens": line.split()}) + "\n"
                out.write(bare if number % every else annotated(line))
                words.update(map(hash, line.lower().split()))
    return files, len(words)


def steps(database: object, files: list[Path]) -> Iterator[tuple[str, Measured]]:
    exported = files[0].with_name("exported.jsonl")
    for command in (
        ("ingest", *files, *LANGS),
        ("align", "en", "it"),
        ("project", "en", "it", "--into", "auto"),
        ("eval", "auto"),
        ("export", "--lang", "it", "--layer", "auto", "-o", exported),
        ("search", "--frame", "Frame_7", "--role", "Agent", "--layer", "auto"),
    ):
        yield command[0], corpusdb(database, *command)


def align_repeated(folder: Path, pairs: int) -> Measured:
    """Without new words the model keeps its size, so this shows what else grows."""
    database, files = folder / f"repeated-{pairs}.db", [folder / "text.en", folder / "text.it"]
    for path in files:
        with path.open("w", encoding="utf-8") as out:
            out.writelines(islice(cycle(europarl(path.suffix[1:], SIZES[0])), pairs))
    corpusdb(database, "ingest", *files, *LANGS, "--format", "text")
    return corpusdb(database, "align", "en", "it")


def row(step: str, small: Measured, large: Measured) -> list[str]:
    times = (small.seconds, large.seconds, large.seconds / small.seconds)
    memory = (f"{small.megabytes:,.0f}", f"{large.megabytes:,.0f}")
    return [step, *(f"{t:.1f}" for t in times), *memory, f"{large.megabytes / small.megabytes:.1f}"]


def show(name: str, runs: list[dict[str, Measured]], sizes: list[int]) -> None:
    header = [name, "seconds", "at ten times", "growth", "peak MB", "at ten times", "growth"]
    print_table(header, [row(step, *(run[step] for run in runs)) for step in runs[0]])
    print("Stored: {:,.0f} MB and {:,.0f} MB.\n".format(*(size / 2**20 for size in sizes)))


def on_sqlite(texts: list[list[Path]]) -> None:
    runs, sizes = [], []
    for pairs, files in zip(SIZES, texts, strict=True):
        with scratch() as folder:
            runs.append({f"`{name}`": run for name, run in steps(folder / "corpus.db", files)})
            runs[-1]["`align`, no new words"] = align_repeated(folder, pairs)
            sizes.append((folder / "corpus.db").stat().st_size)
    show("SQLite", runs, sizes)


def on_postgresql(texts: list[list[Path]]) -> None:
    runs, sizes, size = [], [], "select pg_database_size(current_database()) as size"
    with running_server(settings={}) as server:
        for files in texts:
            with server.database() as url:
                runs.append({f"`{name}`": run for name, run in steps(url, files)})
                sizes.append(json.loads(corpusdb(url, "sql", size, "--json").output)[0]["size"])
    show("PostgreSQL", runs, sizes)


def main() -> None:
    with scratch() as folder:
        with ProcessPoolExecutor() as pool:  # a command's peak memory starts from this process's
            texts, words = zip(*pool.map(write_text, [folder] * 2, SIZES), strict=True)
        print("{:,} and {:,} distinct words.\n".format(*words), flush=True)
        on_sqlite(list(texts))
        on_postgresql(list(texts))
