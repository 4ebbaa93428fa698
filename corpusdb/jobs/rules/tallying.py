"""Counting more rules than fit in memory: sorted runs go to disk, and come back by range."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack

import numpy as np

from corpusdb.grammar import counting
from corpusdb.grammar.counting import RuleBlock
from corpusdb.grammar.kernels import Longs
from corpusdb.jobs.batches import Spool
from corpusdb.jobs.rules.batch import Run
from corpusdb.jobs.running import Tally
from corpusdb.jobs.workers.processes import map_threads
from corpusdb.model.rule import shape_of
from corpusdb.progress import Progress
from corpusdb.store.rules import Grammar, add_counts
from corpusdb.store.schema import rules as tables
from corpusdb.store.session import Session

PAIRS_PER_RANGE = 1500
ROWS_AT_ONCE = 100_000


class RuleTally(ExitStack):
    def __init__(self, pairs: int, progress: Progress) -> None:
        super().__init__()
        self._progress = progress
        self._ranges = pairs // PAIRS_PER_RANGE + 1
        self._limits: Longs | None = None
        self._spool = self.enter_context(Spool[bytes]())
        self._rules: list[list[int]] = [[] for _ in range(self._ranges)]
        self._sides: list[list[int]] = [[] for _ in range(self._ranges)]
        self._words: Counter[tuple[str, str]] = Counter()
        self._size = 0

    def count(self, runs: Iterable[tuple[int, Run]]) -> Tally:
        tally = Tally()
        for pairs, run in runs:
            self.add(run.rules, run.keys)
            self._words.update(run.words)
            tally.add(run.tally)
            self._progress.advance(pairs)
        return tally

    def add(self, block: RuleBlock, keys: Longs) -> None:
        if not len(keys):
            return
        if self._limits is None:  # the first run shows where the rules lie thick
            steps = np.arange(1, self._ranges) * len(keys) // self._ranges
            self._limits = keys[steps, counting.ORDER]
        for runs, part in zip(self._rules, counting.cut(block, keys, self._limits), strict=True):
            if len(part.ends):
                runs.append(self._spool.extend([array.tobytes() for array in part]))

    def write(self, session: Session, grammar: Grammar) -> int:
        """Store all counts, and return the number of rule rows."""
        filled = [runs for runs in self._rules if runs]
        self._progress.start("Storing rules", len(filled) + self._ranges)
        tasks = ((None, counting.joined_blocks(list(map(self._block, runs)))) for runs in filled)
        for _, (block, keys) in map_threads(counting.added_up, tasks, 1):
            self._write_rules(session, grammar, block, keys)
            self._spool_sides(keys, block.counts)
            self._progress.advance()
        for runs in self._sides:
            for sides, counts in self._side_totals(runs):
                add_counts(session, grammar, tables.rule_side, key=sides, count=counts)
            self._progress.advance()
        if words := sorted((*pair, count) for pair, count in self._words.items() if count):
            source, target, count = zip(*words, strict=True)
            add_counts(
                session, grammar, tables.rule_word, source=source, target=target, count=count
            )
        return self._size

    def _block(self, index: int) -> RuleBlock:
        text, ends, counts = self._spool.block(index)
        numbers = (np.frombuffer(data, np.int64) for data in (ends, counts))
        return RuleBlock(np.frombuffer(text, np.uint8), *numbers)

    def _write_rules(
        self, session: Session, grammar: Grammar, block: RuleBlock, keys: Longs
    ) -> None:
        labelled: set[str] = set()
        for start in range(0, len(keys), ROWS_AT_ONCE):
            part, own = block.part(start, start + ROWS_AT_ONCE), keys[start : start + ROWS_AT_ONCE]
            source, target, lhs, links = part.columns()
            add_counts(
                session,
                grammar,
                tables.rule,
                source=source,
                target=target,
                lhs=lhs,
                links=links,
                count=part.counts.tolist(),
                source_key=own[:, counting.SOURCE].tolist(),
                target_key=own[:, counting.TARGET].tolist(),
            )
            if b"[#" in part.text.tobytes():
                labelled.update([side for side in source if "[#" in side])
        if shapes := sorted((shape_of(side), side) for side in labelled):
            shape, sides = zip(*shapes, strict=True)
            add_counts(session, grammar, tables.rule_shape, shape=shape, source=sides)
        self._size += len(keys)

    def _spool_sides(self, keys: Longs, counts: Longs) -> None:
        both = np.concatenate([keys[:, counting.SOURCE], keys[:, counting.TARGET]])
        rows, sums = counting.sums_by_key(both, np.concatenate([counts, counts]))
        totals = np.stack([both[rows], sums], axis=1)
        limits = [2**64 * step // self._ranges - 2**63 for step in range(1, self._ranges)]
        cuts = np.searchsorted(totals[:, 0], np.array(limits, np.int64))
        for runs, part in zip(self._sides, np.split(totals, cuts), strict=True):
            runs.append(self._spool.extend([part.tobytes()]))

    def _side_totals(self, runs: list[int]) -> Iterator[tuple[list[int], list[int]]]:
        data = b"".join(self._spool.block(index)[0] for index in runs)
        keys, counts = np.frombuffer(data, np.int64).reshape(-1, 2).T
        rows, sums = counting.sums_by_key(keys, counts)
        for start in range(0, len(rows), ROWS_AT_ONCE):
            part = slice(start, start + ROWS_AT_ONCE)
            yield keys[rows[part]].tolist(), sums[part].tolist()
