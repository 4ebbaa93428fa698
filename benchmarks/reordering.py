"""Wu and Fung's second pass on damaged references, on whole ones and on the decoder's output."""

import json
import random
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

from benchmarks.harness import corpusdb, print_table
from benchmarks.labelling import ewt_labeller, parser, read_lines

SETTINGS = {
    "default": (),
    "roles alone, as published": ("--fluency", 0, "--move-cost", 0, "--cohesion", 0),
}


def arguments(frame: dict) -> list[tuple[int, int]]:
    spans = [r["tokens"] for r in frame["roles"] if not r["role"].startswith(("R-", "C-"))]
    return sorted((own[0], own[-1] + 1) for own in spans if len(own) == own[-1] - own[0] + 1)


def swapped(words: list[str], frame: dict) -> Iterator[list[str]]:
    for (a, b), (c, d) in combinations(arguments(frame), 2):
        yield words[:a] + words[c:d] + words[b:c] + words[a:b] + words[d:]


def displaced(words: list[str], frame: dict) -> Iterator[list[str]]:
    """An argument goes to the far end of its frame, on the other side of the predicate."""
    spans = [*arguments(frame), (frame["target"][0], frame["target"][-1] + 1)]
    first, last = min(a for a, _ in spans), max(b for _, b in spans)
    for a, b in spans[:-1]:
        if b <= frame["target"][0]:
            yield words[:a] + words[b:last] + words[a:b] + words[last:]
        else:
            yield words[:first] + words[a:b] + words[first:a] + words[b:]


def labelled(folder: Path, references: Path) -> list[dict]:
    database = folder / f"{references.name}.db"
    corpusdb(database, "ingest", references, "--lang", "en")
    corpusdb(database, "parse", "en", "--model", parser("en"))
    corpusdb(database, "labeller", "import", ewt_labeller())
    corpusdb(database, "label", "en", "--labeller", "ewt", "--into", "labelled")
    return read_lines(corpusdb(database, "export", "--lang", "en", "--layer", "labelled").output)


def write_cases(folder: Path, half: str) -> dict[str, list[Path]]:
    """For each kind of damage, files of the source, the first pass and the reference."""
    sentences, draw = labelled(folder, folder / f"{half}.en"), random.Random(1)
    sources = (folder / f"{half}.de").read_text(encoding="utf-8").splitlines()
    cases = {}
    for damage in (swapped, displaced):
        rows = []
        for source, one in zip(sources, sentences, strict=True):
            words = one["tokens"]
            if options := [
                o for frame in one["frames"] for o in damage(words, frame) if o != words
            ]:
                rows.append((source, " ".join(draw.choice(options)), " ".join(words)))
        files = [folder / f"{damage.__name__}.{part}" for part in ("de", "first", "en")]
        for path, lines in zip(files, zip(*rows, strict=True), strict=True):
            path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        cases[damage.__name__] = files
    return cases | {"untouched": [folder / f"{half}.{lang}" for lang in ("de", "en", "en")]}


def measure_all(folder: Path, database: Path, half: str) -> None:
    """`folder` has the text of `half`, with the decoder's output and links for it."""

    def report(verb: str, source: Path, first: Path, *options: object) -> dict:
        return json.loads(
            corpusdb(database, verb, "de", "en", source, first, "--json", *options).output
        )

    def share_right(files: list[Path], options: tuple) -> float:
        lines = report("reorder", *files[:2], "--grammar", "hiero", *options)["translations"]
        references = files[2].read_text(encoding="utf-8").splitlines()
        return 100 * sum(map(str.__eq__, lines, references)) / len(references)

    cases, rows = write_cases(folder, half), []
    source, _, reference = cases["untouched"]
    ours = (source, folder / "hiero.en", "--links", folder / "hiero.links", "--grammar", "hiero")
    for name, options in SETTINGS.items():
        swap, move, kept = (share_right(files, options) for files in cases.values())
        scores = report("reorder", *ours, "--reference", reference, *options)
        gain = scores["after"]["bleu"] - scores["before"]["bleu"]
        shares = (f"{share:.1f}" for share in (swap, move, 100 - kept))
        rows.append([name, *shares, f"{gain:+.3f}", len(scores["changes"])])
    header = ["swaps restored, %", "displacements restored, %", "references changed, %"]
    print_table(["`reorder`", *header, "BLEU of `hiero`", "its lines changed"], rows)
    rows = []
    for name, files in cases.items():
        found = report("match-roles", *files[:2])
        lines = found["counts"]["sentences"]
        rows.append(
            [
                name,
                lines,
                f"{100 * found['match']:.1f}",
                f"{100 * len(found['flagged']) / lines:.1f}",
            ]
        )
    print_table(["`match-roles` on references", "lines", "role match", "flagged, %"], rows)
