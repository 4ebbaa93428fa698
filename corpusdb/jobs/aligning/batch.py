"""One batch of the statistical aligner: its words on the way in, and its links on the way out."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from corpusdb.alignment.arrays import Longs
from corpusdb.alignment.statistical import MAX_WORDS, LinkBatch, TokenPair
from corpusdb.jobs.running import Tally
from corpusdb.jobs.workers.writing import Write
from corpusdb.store.entries import Content
from corpusdb.store.fingerprint import fingerprint_bytes
from corpusdb.store.links import CONFIDENCE_STEPS, POSITIONS, put_coded_links
from corpusdb.store.pairs import StoredPair
from corpusdb.store.reading import member_ids
from corpusdb.store.sentences import read_words
from corpusdb.store.session import Session
from corpusdb.store.versions import Draft


class PairBatch(NamedTuple):
    pairs: list[StoredPair]
    fits: list[bool]
    """Whether the aligner can take each."""
    wanted: set[int]
    """The ids of those whose links are stored. The others only teach."""


def words_of(session: Session, pairs: Sequence[StoredPair]) -> list[TokenPair]:
    words = read_words(session, member_ids(pairs))

    def joined(members: tuple[int, ...]) -> list[str]:
        return words[members[0]] if len(members) == 1 else [w for i in members for w in words[i]]

    return [(joined(pair.source), joined(pair.target)) for pair in pairs]


def reason_to_skip(tokens: TokenPair) -> str | None:
    source, target = tokens
    if not (source and target):
        return "empty pair"
    is_too_long = len(source) > MAX_WORDS or len(target) > MAX_WORDS
    return f"pair with more than {MAX_WORDS} words on a side" if is_too_long else None


def stored_links(
    draft: Draft, inputs: int, batch: PairBatch, links: LinkBatch
) -> tuple[Write, Tally]:
    pairs = list(zip(batch.pairs, batch.fits, strict=True))
    codes = _coded(links, [pair.flipped for pair, fits in pairs if fits])
    numbers, data = codes.tolist(), codes.astype("<i8").tobytes()
    bounds = pairwise(np.searchsorted(links.pair, np.arange(len(pairs) + 1)).tolist())
    items, tally = [], Tally()
    for pair, fits in pairs:
        start, stop = next(bounds) if fits else (0, 0)
        if pair.id in batch.wanted:
            digest = fingerprint_bytes(data[8 * start : 8 * stop])
            content = Content(None, pair.id, stop - start, 0, digest, inputs)
            items.append((content, numbers[start:stop]))
    tally.counts.update(links=sum(content.items for content, _ in items), pairs=len(items))
    return partial(put_coded_links, draft=draft, items=items), tally


def _coded(links: LinkBatch, flipped: list[bool]) -> Longs:
    """A number for each link, as `put_coded_links` takes them."""
    turned = np.array(flipped, bool)[links.pair]
    source = np.where(turned, links.target, links.source).astype(np.int64)
    target = np.where(turned, links.source, links.target)
    steps = np.rint(links.confidence * CONFIDENCE_STEPS).clip(1).astype(np.int64)
    codes: Longs = (source * POSITIONS + target) * (CONFIDENCE_STEPS + 1) + steps
    return codes
