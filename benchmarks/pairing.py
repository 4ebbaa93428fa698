"""`pair --by length` on a TED talk, against the sentence table that was published with it."""

import json
from collections import defaultdict
from pathlib import Path

from benchmarks.harness import corpusdb, data_folder, print_table, scratch

Pairs = set[tuple[frozenset[str], frozenset[str]]]

STORED_PAIRS = """
select p.pair_id, s.key as en, t.key as pt from pairs p
join sentences s on s.sentence_id = p.source_sentence_id
join sentences t on t.sentence_id = p.target_sentence_id
where s.corpus = 'ted'
"""


def query(database: Path, sql: str) -> list[dict[str, str]]:
    return json.loads(corpusdb(database, "sql", sql, "--format", "json").output)


def stored_pairs(database: Path) -> Pairs:
    rows = defaultdict(list)
    for row in query(database, STORED_PAIRS):
        rows[row["pair_id"]].append((row["en"], row["pt"]))
    return {tuple(map(frozenset, zip(*members, strict=True))) for members in rows.values()}


def paired(database: Path, *how: object) -> Pairs:
    for lang in ("en", "pt"):
        file = data_folder() / "ted-raw" / f"{lang}.xml"
        corpusdb(database, "ingest", file, "--lang", lang, "--corpus", "ted")
    corpusdb(database, "pair", "en", "pt", "--corpus", "ted", *how)
    return stored_pairs(database)


def scores(found: Pairs, gold: Pairs) -> list[object]:
    correct = len(found & gold)
    shares = correct / len(found), correct / len(gold), 2 * correct / (len(found) + len(gold))
    within = sum(any(en <= ours and pt <= theirs for ours, theirs in found) for en, pt in gold)
    return [len(found), *(f"{100 * share:.1f}" for share in (*shares, within / len(gold)))]


def main() -> None:
    data = data_folder()
    bitext = [data / "bitext" / f"mixed-en-pt.{lang}.gz" for lang in ("en", "pt")]
    with scratch() as folder:
        gold = paired(folder / "gold.db", "--file", data / "ted-raw" / "en-pt.tsv")
        plain = paired(folder / "plain.db", "--by", "length")
        trained = folder / "trained.db"
        corpusdb(trained, "ingest", *bitext, "--lang", "en", "--lang", "pt", "--corpus", "mixed")
        corpusdb(trained, "align", "en", "pt")
        lexical = paired(trained, "--by", "length")
    print(f"The table has {len(gold)} pairs.\n")
    print_table(
        ["evidence", "pairs", "precision", "recall", "F1", "kept together"],
        [["length", *scores(plain, gold)], ["length and lexical table", *scores(lexical, gold)]],
    )
