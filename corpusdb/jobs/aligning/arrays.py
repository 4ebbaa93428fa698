"""Arrays kept on disk, so that an algorithm can pass over a corpus many times."""

from collections.abc import Iterator, MutableMapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from corpusdb.jobs.batches import Spool


class ArraySpool(MutableMapping[str, NDArray[Any]]):
    """Named arrays in a spool. What comes back is a copy."""

    def __init__(self, spool: Spool[bytes]) -> None:
        self._spool = spool
        self._index: dict[str, tuple[int, np.dtype[Any], tuple[int, ...]]] = {}

    def __setitem__(self, name: str, array: NDArray[Any]) -> None:
        self._index[name] = (self._spool.write(_bytes_of(array)), array.dtype, array.shape)

    def __getitem__(self, name: str) -> NDArray[Any]:
        start, dtype, shape = self._index[name]
        array = np.empty(shape, dtype)
        self._spool.read_into(_bytes_of(array), start)
        return array

    def __delitem__(self, name: str) -> None:
        del self._index[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._index)

    def __len__(self) -> int:
        return len(self._index)


def _bytes_of(array: NDArray[Any]) -> memoryview:
    return array.ravel().view(np.uint8).data
