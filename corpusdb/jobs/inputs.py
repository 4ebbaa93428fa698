"""Opening a file that a job reads more than once, even if it is a pipe."""

import shutil
import sys
from contextlib import ExitStack, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

from corpusdb.formats.source import Source
from corpusdb.jobs.batches import temporary_space


def source_of(path: str, encoding: str | None, cleanup: ExitStack) -> Source:
    """A pipe, or `-` for standard input, is copied to a file that lasts until the cleanup."""
    if path != "-" and not Path(path).is_fifo():
        return Source(path, encoding)
    with temporary_space():
        copy = Path(cleanup.enter_context(TemporaryDirectory(prefix="corpusdb-")), "input")
        opened = nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb")  # noqa: SIM115
        with opened as pipe, copy.open("wb") as out:
            shutil.copyfileobj(pipe, out)
    return Source(copy, encoding, "stdin" if path in ("-", "/dev/stdin") else path)
