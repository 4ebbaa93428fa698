"""Running a pure function over batches on local processes or threads."""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Any, TypeVar

from corpusdb.errors import CorpusdbError
from corpusdb.jobs import GC_THRESHOLDS

Kept = TypeVar("Kept")
Sent = TypeVar("Sent")
Result = TypeVar("Result")

_WATCH_SECONDS = 0.2
_installed: dict[str, Callable[[Any], Any]] = {}


def map_processes(
    work: Callable[[Sent], Result], batches: Iterable[tuple[Kept, Sent]], processes: int
) -> Iterator[tuple[Kept, Result]]:
    # A forked process would share the database connection and the writer's lock, and one spawned
    # by the standard library would run the user's script again.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(processes, initializer=_install, initargs=(work, os.getpid()))
    try:
        yield from in_order(
            partial(pool.submit, _run), Future.result, batches, lambda: 2 * processes
        )
    except BrokenProcessPool:
        raise CorpusdbError(
            "A worker process ended early, perhaps for lack of memory. Finished batches are kept: "
            "run the command again with fewer --jobs."
        ) from None
    finally:
        pool.shutdown(kill_workers=True)


def map_threads(
    work: Callable[[Sent], Result], batches: Iterable[tuple[Kept, Sent]], threads: int
) -> Iterator[tuple[Kept, Result]]:
    """For compiled work that runs without the GIL. Threads share one copy of a model."""
    with ThreadPoolExecutor(threads) as pool:
        yield from in_order(
            lambda sent: pool.submit(work, sent), Future.result, batches, lambda: threads
        )


def in_order(
    submit: Callable[[Sent], Any],
    result_of: Callable[[Any], Result],
    batches: Iterable[tuple[Kept, Sent]],
    ahead: Callable[[], int],
) -> Iterator[tuple[Kept, Result]]:
    """Turn each (kept, sent) into (kept, result), with only a few running at a time."""
    running: deque[tuple[Kept, Any]] = deque()
    for kept, sent in batches:
        running.append((kept, submit(sent)))
        if len(running) > ahead():
            oldest, future = running.popleft()
            yield oldest, result_of(future)
    for kept, future in running:
        yield kept, result_of(future)


def _install(work: Callable[[Any], Any], parent: int) -> None:
    """Keep the work, leave Ctrl-C to the parent, and end with it even if it is killed."""
    _installed["work"] = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(*GC_THRESHOLDS)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _run(sent: object) -> Any:
    return _installed["work"](sent)
