"""What the name of an export's file says: its format and its compression."""

import bz2
import gzip
import io
import lzma
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from corpusdb.errors import CorpusdbError
from corpusdb.jobs.output import Destination, text_output

_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    # With no name or time in the header, the same export gives the same bytes.
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb"),
}
SUFFIXES = {
    **{f".{name}": name for name in ("jsonl", "conllu", "tmx", "tsv", "csv", "links")},
    **{f".{name}": name for name in ("conll2005", "conll2009", "conll2012")},
    ".conllup": "up2",
    ".txt": "text",
    ".align": "links",
}
_SHARED_SUFFIXES = {
    ".xml": "framenet, salsa, wsd or tmx",
    ".conll": "conllu, conll2005, conll2009 or conll2012",
}


def path_of(destination: Destination) -> Path | None:
    return Path(destination) if isinstance(destination, str | os.PathLike) else None


def format_name(path: Path | None) -> str:
    """The format that a file's suffix stands for; otherwise JSON Lines."""
    if path is None:
        return "jsonl"
    suffix = Path(path.stem if path.suffix.lower() in _COMPRESSORS else path).suffix.lower()
    if choices := _SHARED_SUFFIXES.get(suffix):
        raise CorpusdbError(f"Several formats end in {suffix}. Give --format {choices}.")
    return SUFFIXES.get(suffix, "jsonl")


@contextmanager
def compressed(out: TextIO, path: Path | None) -> Iterator[TextIO]:
    """Write to `out` as the suffix of its path asks. All is flushed when the block ends."""
    if path is not None and (compressor := _COMPRESSORS.get(path.suffix.lower())):
        with io.TextIOWrapper(compressor(out.buffer), encoding="utf-8", newline="") as packed:
            yield packed
    else:
        yield out
    out.flush()


@contextmanager
def packed_output(destination: Destination) -> Iterator[TextIO]:
    """`text_output`, compressed if the destination's name asks for that."""
    with text_output(destination) as out, compressed(out, path_of(destination)) as packed:
        yield packed
