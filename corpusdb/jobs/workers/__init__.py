"""Where a job's batches run."""

import os
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from itertools import chain, islice

from corpusdb.errors import CorpusdbError
from corpusdb.jobs.workers.processes import Kept, Result, Sent, map_processes


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None
    """How many cores to use; None for all, if there is enough work."""

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise CorpusdbError("Give --jobs a number of cores, 1 or more.")

    @property
    def cores(self) -> int:
        usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
        return self.jobs or len(usable) or os.cpu_count() or 1

    def map(
        self, work: Callable[[Sent], Result], batches: Iterable[tuple[Kept, Sent]], enough: int = 2
    ) -> Generator[tuple[Kept, Result], None, None]:
        """Turn each (kept, sent) into (kept, work(sent)), in order, reading only a little ahead.

        `work` is sent to each worker once. Fewer than `enough` batches are not worth starting
        processes for, unless they were asked for.
        """
        rest = iter(batches)
        first = list(islice(rest, max(enough, self.cores)))
        processes = min(self.cores, len(first)) if self.jobs or len(first) >= enough else 1
        if processes > 1:
            yield from map_processes(work, chain(first, rest), processes)
        else:
            yield from ((kept, work(sent)) for kept, sent in chain(first, rest))
