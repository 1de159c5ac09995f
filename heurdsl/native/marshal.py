"""Python values to native memory and back. A text is its rank among all the texts of the run."""

from __future__ import annotations

import ctypes
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurdsl.model import types as t
from heurdsl.model.values import METRICS, Distances
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.distances import LINES, Cache, Line, Matrix, Recent
from heurdsl.native.memory import Memory, read
from heurdsl.native.storage import Storage

_WORD = np.dtype(np.int64)


class Marshal:
    def __init__(self, ranks: dict[int | str, int], storage: Storage) -> None:
        self.memory, self.storage = Memory(), storage
        self._longest, self._keys = 0, 1  # of the matrices so far: the longest side, and the next free key
        self.ranks, self.texts = ranks, list(ranks)

    def word(self, value: Any, type_: t.Type) -> int:
        if isinstance(type_, t.Matrix):
            return self._matrix(value, type_)
        if isinstance(type_, t.List):
            return self.memory.keep(np.array([self.cells(value, type_.item), len(value), len(value)], _WORD))
        if isinstance(type_, t.Rows):
            return len(value)
        return int(self._words([value], type_)[0])

    def cells(self, values: Any, item: t.Type) -> int:
        return self.memory.keep(self._words(values, item))

    def _words(self, values: Any, item: t.Type) -> NDArray[np.int64]:
        if item == t.FLOAT:
            return np.array(values, np.float64, order="C").view(_WORD)
        if item in t.TEXTS:
            values = [self.ranks[text] for text in values]
        elif isinstance(item, t.List):
            values = [self.word(value, item) for value in values]
        return np.array(values, _WORD, order="C")

    def _matrix(self, value: Any, type_: t.Matrix) -> int:
        block = np.zeros(ctypes.sizeof(Matrix), np.uint8)
        matrix = Matrix.from_buffer(block)  # type: ignore[arg-type]
        matrix.whole, keep = type_.item != t.FLOAT, self.memory.keep
        if isinstance(value, Distances):
            matrix.rows = matrix.columns = len(value)
            matrix.x.data, matrix.y.data, matrix.z.data = (
                self.cells(axis, t.FLOAT) for axis in value.points.T
            )
            matrix.metric, matrix.narrow = (
                METRICS.index(value.metric),
                matrix.whole and self.storage.bits == 32,
            )
        else:
            matrix.rows, matrix.columns = value.shape
            item = np.dtype(f"int{self.storage.bits}" if matrix.whole else "float64")
            matrix.cells = matrix.transposed = keep(np.array(value, item, order="C"))
            if not self.storage.symmetric:
                matrix.transposed = keep(np.array(value.T, item, order="C"))
        self._longest = max(self._longest, matrix.rows, matrix.columns)
        matrix.first_key, self._keys = self._keys, self._keys + matrix.rows + matrix.columns
        return keep(block)

    def cache(self, memory: Memory) -> int:
        """The address of a machine's own `Cache`, where any distances are computed."""
        if not self.storage.computed:
            return 0
        lines = np.zeros(LINES, np.dtype(Line))
        lines["cells"] = [memory.keep(np.empty(self._longest, _WORD)) for _ in lines]
        block = np.zeros(ctypes.sizeof(Cache), np.uint8)
        cache = Cache.from_buffer(block)  # type: ignore[arg-type]
        cache.recent.data = memory.keep(np.zeros(self._longest, np.dtype(Recent)))
        cache.packed.data = memory.keep(np.zeros(self._longest, _WORD))
        cache.lines.data = memory.keep(lines)
        return memory.keep(block)

    def value(self, word: int, type_: t.Type) -> Any:
        """Lists, sets, records and tuples all come back as lists, and a row as its position."""
        type_ = t.held_as(type_)
        if isinstance(type_, t.List):
            words = read(Array.from_address(word), _WORD).tolist()
            return words if type_.item in t.WHOLE else [self.value(each, type_.item) for each in words]
        if isinstance(type_, t.Record):
            return [*map(self.value, (ctypes.c_int64 * len(type_.types)).from_address(word), type_.types)]
        if type_ == t.FLOAT:
            return struct.unpack("d", struct.pack("q", word))[0]
        if type_ == t.BOOL:
            return bool(word)
        return self.texts[word] if type_ in t.TEXTS and word != t.ABSENT else word
