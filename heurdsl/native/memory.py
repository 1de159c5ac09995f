"""The memory that native code asks for. Python owns it, counts it, and frees it with the run."""

from __future__ import annotations

import ctypes
import itertools
import mmap
import threading
import weakref
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from heurdsl.base import limits
from heurdsl.native.kernel.containers import Array

T = TypeVar("T")
Item = TypeVar("Item", bound=np.generic)
_numbers = itertools.count(1)
_owners: weakref.WeakValueDictionary[int, Memory] = weakref.WeakValueDictionary()
_MAPPED = 1 << 16  # from this size on, pages cost nothing until touched and go back to the system at once


class Memory:
    def __init__(self) -> None:
        self.number = next(_numbers)
        self._blocks: list[NDArray[np.generic]] = []
        self._bytes = 0
        self._lock = threading.Lock()
        _owners[self.number] = self

    def take(self, size: int) -> int:
        """The address of zeroed memory, or 0."""
        with self._lock:
            if self._bytes + size > limits.SEARCH_BYTES:
                return 0
            try:
                # ACCESS_COPY keeps the pages private if the host process forks.
                pages = mmap.mmap(-1, size, access=mmap.ACCESS_COPY) if size >= _MAPPED else None
                block = np.frombuffer(pages or bytearray(size + 8), np.uint8)
            except (MemoryError, OSError):
                return 0
            self._bytes += size
            return self.keep(block)

    def keep(self, block: NDArray[np.generic]) -> int:
        self._blocks.append(block)
        return int(block.ctypes.data)

    def fill(self, array: Array[T], items: NDArray[np.generic]) -> None:
        """Make a native array hold a copy of `items`."""
        if len(items) > array.capacity:
            array.data, array.capacity = self.take(2 * items.nbytes), 2 * len(items)
            if not array.data:
                array.size = array.capacity = 0
                raise MemoryError
        array.size = len(items)
        ctypes.memmove(array.data, items.tobytes(), items.nbytes)


def read(array: Array[T], item: np.dtype[Item]) -> NDArray[Item]:
    """A copy of a native array."""
    return np.frombuffer(
        ctypes.string_at(array.data, array.size * item.itemsize) if array.size else b"", item
    )


def _request(owner: int, size: int) -> int:
    return _owners[owner].take(size)


request = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)(_request)
