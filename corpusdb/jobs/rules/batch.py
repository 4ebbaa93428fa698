"""The rules of one batch of pairs, counted and sorted."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from corpusdb.grammar.counting import RuleBlock, added_up
from corpusdb.grammar.extraction import MAX_WORDS, Example, Limits, extract, word_counts
from corpusdb.grammar.kernels import Longs
from corpusdb.jobs.rules.plan import Inputs
from corpusdb.jobs.running import Tally
from corpusdb.jobs.workers import Workers
from corpusdb.jobs.workers.processes import map_threads
from corpusdb.jobs.workers.writing import reading
from corpusdb.store.database import Store
from corpusdb.store.session import Session


class Run(NamedTuple):
    rules: RuleBlock
    keys: Longs
    words: Counter[tuple[str, str]]
    tally: Tally


@dataclass(frozen=True)
class Extraction:
    source_lang: str
    inputs: Inputs
    limits: Limits
    sign: int = 1
    """With -1, the rules are to be taken back."""

    def runs(
        self, store: Store, session: Session, batches: Iterable[list[int]], workers: Workers
    ) -> Iterator[tuple[int, Run]]:
        """Each batch's size and rules. Here, threads will do, as the work is compiled."""
        if workers.cluster:
            return workers.map(partial(reading, store, self), ((len(ids), ids) for ids in batches))
        tasks = ((len(ids), self._examples(session, ids)) for ids in batches)
        return map_threads(self._run, tasks, workers.cores)

    def __call__(self, session: Session, ids: Sequence[int]) -> Run:
        return self._run(self._examples(session, ids))

    def _examples(self, session: Session, ids: Sequence[int]) -> list[Example]:
        found = self.inputs.read(session, self.source_lang, ids)
        return [Example(p.source_tokens, p.target_tokens, p.links or (), own) for p, own in found]

    def _run(self, examples: Sequence[Example]) -> Run:
        fit = [one for one in examples if max(len(one.source), len(one.target)) <= MAX_WORDS]
        tally, too_long = Tally(), f"pair with more than {MAX_WORDS} words on a side"
        tally.skipped[too_long] += len(examples) - len(fit)
        tally.counts.update(pairs=len(fit), structures=sum(len(one.structures) for one in fit))
        block = extract(fit, self.limits)
        words = Counter({pair: self.sign * count for pair, count in word_counts(fit).items()})
        return Run(*added_up(block._replace(counts=block.counts * self.sign)), words, tally)
