"""Writing a file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from corpusdb.errors import CorpusdbError

Destination = str | os.PathLike[str] | TextIO

_SQLITE_MARK = b"SQLite format 3\0"


@contextmanager
def text_output(destination: Destination) -> Iterator[TextIO]:
    """A stream as it is; for a path, a file that takes its name only once it is complete."""
    if not isinstance(destination, str | os.PathLike):
        yield destination
        return
    path = Path(destination)
    refuse_database(path)
    with whole_file(path) as partial, partial.open("w", encoding="utf-8", newline="") as out:
        yield out


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Where to write, so that `path` appears when the block ends well and not otherwise."""
    try:
        # A pipe or a device cannot be replaced, nor what /dev/stdout leads to.
        if (path.exists() and not path.is_file()) or path.parent.as_posix() in ("/dev", "/dev/fd"):
            yield path
            return
        final = path.resolve()
        partial = final.with_name(f".{final.name}.{os.getpid()}.partial")
        try:
            yield partial
            with partial.open("r+b") as written:
                os.fsync(written.fileno())  # or a power cut could leave the name on an empty file
            partial.replace(final)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise CorpusdbError(
            f"Cannot write {path}: {error.strerror}. Check its folder and the space left."
        ) from error


def refuse_database(path: Path) -> None:
    if path.is_file() and _is_database(path):
        raise CorpusdbError(f"{path} is a database, which this would overwrite. Name another file.")


def _is_database(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(_SQLITE_MARK)) == _SQLITE_MARK
    except OSError:
        return False
