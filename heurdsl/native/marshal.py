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
from heurdsl.native.kernel.runtime import Matrix
from heurdsl.native.memory import Memory, read

_WORD = np.dtype(np.int64)


class Marshal:
    def __init__(self, ranks: dict[int | str, int]) -> None:
        self.memory = Memory()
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
        if isinstance(value, Distances):
            matrix.rows = matrix.columns = matrix.points.size = len(value)
            matrix.points.data = self.cells(value.points, t.FLOAT)
            matrix.metric, matrix.whole = METRICS.index(value.metric), type_.item != t.FLOAT
        else:
            matrix.rows, matrix.columns = value.shape
            matrix.stored_rows = matrix.rows
            matrix.cells = matrix.transposed = self.cells(value, type_.item)
            if not np.array_equal(value, value.T):
                matrix.transposed = self.cells(value.T, type_.item)
        return self.memory.keep(block)

    def value(self, word: int, type_: t.Type) -> Any:
        """Lists, sets, records and tuples all come back as lists, and a row as its position."""
        if isinstance(type_, t.List):
            words = read(Array.from_address(word), _WORD).tolist()
            return words if type_.item in t.WHOLE else [self.value(each, type_.item) for each in words]
        if isinstance(type_, t.Record):
            return [*map(self.value, (ctypes.c_int64 * len(type_.types)).from_address(word), type_.types)]
        if type_ == t.FLOAT:
            return struct.unpack("d", struct.pack("q", word))[0]
        if type_ == t.BOOL:
            return bool(word)
        return self.texts[word] if type_ in t.TEXTS else word
