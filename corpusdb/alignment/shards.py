"""Batches that other processes can work on, at a cost that follows the batch and not the model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from corpusdb.alignment.arrays import JUMP_BINS, Ints, Longs, pair_keys, split_keys
from corpusdb.alignment.corpus import Corpus, TokenPair
from corpusdb.alignment.counts import AlignmentModel
from corpusdb.alignment.expectation import Batch, Parameters, Tally, decode, expect
from corpusdb.alignment.links import LinkBatch
from corpusdb.alignment.numbering import Vocabulary


class Share(NamedTuple):
    """One batch's part of a tally: for each of its arrays, flat positions and their counts."""

    parts: list[tuple[Longs, Longs]]

    def add_to(self, tally: Tally) -> None:
        for total, (positions, counts) in zip(tally, self.parts, strict=True):
            total.reshape(-1)[positions] += counts


class Shard(NamedTuple):
    """A batch with numbers of its own, and the corpus's numbers for its words and word pairs."""

    batch: Batch
    source: Ints
    target: Ints
    pairs: Longs

    def expect(self, parameters: Parameters, use_hmm: bool) -> Share:
        bins = np.arange(JUMP_BINS)
        jumps = [w.astype(np.int64)[:, None] * JUMP_BINS + bins for w in (self.source, self.target)]
        places = [self.pairs, *jumps]
        tally = Tally(*(np.zeros_like(own) for own in places))
        expect(self.batch, self._own(parameters), use_hmm, tally)
        return Share([(own[n > 0], n[n > 0]) for own, n in zip(places, tally, strict=True)])

    def decode(self, parameters: Parameters, symmetrisation: str) -> LinkBatch:
        return decode(self.batch, self._own(parameters), symmetrisation)

    def _own(self, parameters: Parameters) -> Parameters:
        return Parameters(
            parameters.weights[self.pairs],
            parameters.source_unlinked[self.source],
            parameters.target_unlinked[self.target],
            parameters.source_kinds[self.source],
            parameters.target_kinds[self.target],
            parameters.source_jumps[self.source],
            parameters.target_jumps[self.target],
            parameters.jumps,
        )


class Numbering:
    """How a corpus numbers its words and word pairs."""

    def __init__(self, corpus: Corpus) -> None:
        self._source, self._target = Vocabulary(), Vocabulary()
        self._source.numbers(corpus.source.words)
        self._target.numbers(corpus.target.words)
        self._numbers = np.argsort(corpus.keys).astype(np.int32)
        self._keys = corpus.keys[self._numbers]

    def shard(self, pairs: Sequence[TokenPair]) -> Shard:
        """The pairs must be among the corpus's."""
        own = Corpus([pairs], AlignmentModel.merged([]), (), {})
        source = self._source.numbers(own.source.words)
        target = self._target.numbers(own.target.words)
        rows, columns = split_keys(own.keys)
        places = np.searchsorted(self._keys, pair_keys(source[rows], target[columns]))
        return Shard(own.batch(0), source, target, self._numbers[places].astype(np.int64))
