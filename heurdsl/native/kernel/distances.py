"""Distances on demand. Each machine keeps the rows that it scanned last, and the last cell of every row."""

from __future__ import annotations

from math import acos, asin, ceil, cos, floor, sin, sqrt

from heurdsl.native.kernel.base import Struct, bits_of, peek, poke, poke32, struct
from heurdsl.native.kernel.containers import Array

EUC, MAN, MAX, CEIL, ATT, GEO, EXACT, SPHERE = range(8)  # as in `model.values.METRICS`
LINES = 8


@struct
class Matrix(Struct):
    cells: int  # 0 if they are computed from the points
    transposed: int  # lets a loop down a column read in order; `cells` again if symmetric
    rows: int
    columns: int
    first_key: int  # plus an index, this names a row or a column among those of all matrices
    x: Array[float]
    y: Array[float]
    z: Array[float]
    metric: int
    whole: bool
    narrow: bool  # whether a cell has 4 bytes rather than 8


@struct
class Recent(Struct):
    key: int
    bits: int


@struct
class Line(Struct):
    key: int
    cells: int
    used: int


@struct
class Cache(Struct):
    recent: Array[Recent]  # by row
    packed: Array[int]  # the same for narrow cells, in half the room: the key above the cell's 32 bits
    lines: Array[Line]
    clock: int


def cell(cache: Cache, matrix: Matrix, row: int, column: int) -> None:
    """Put a cell that is in range in the cache."""
    if matrix.cells != 0:
        bits = peek(matrix.cells + 8 * (row * matrix.columns + column))
    else:
        length = 0.0 if row == column else distance(matrix, matrix.metric, row, column)
        bits = int(length + 0.5) if matrix.whole else bits_of(length)
    if matrix.narrow:
        cache.packed[row] = (matrix.first_key + column) << 32 | bits
    else:
        cache.recent[row].key = matrix.first_key + column
        cache.recent[row].bits = bits


def line(cache: Cache, matrix: Matrix, row: int, reads: int) -> int:
    """The address of a computed row, which is good for the next `LINES` calls. It is 0 if so few `reads`
    are quicker one by one."""
    oldest = cache.lines[0]
    cache.clock += 1
    for i in range(LINES):
        held = cache.lines[i]
        if held.key == matrix.first_key + row:
            held.used = cache.clock
            return held.cells
        if held.used < oldest.used:
            oldest = held
    on_a_globe = matrix.metric == GEO or matrix.metric == SPHERE
    if reads < matrix.columns // (2 if on_a_globe else 32):
        return 0
    oldest.key = matrix.first_key + row
    oldest.used = cache.clock
    # With the commonest metrics as constants, their loops vectorise.
    if matrix.narrow and (matrix.metric == EUC or matrix.metric == EXACT):
        fill_narrow(matrix, row, oldest.cells)
    elif matrix.metric == EXACT and not matrix.whole:
        for i in range(matrix.columns):
            poke(oldest.cells, i, bits_of(sqrt(square(matrix, row, i))))
    else:
        fill(matrix, row, oldest.cells)
    return oldest.cells


def fill_narrow(matrix: Matrix, row: int, cells: int) -> None:
    for i in range(matrix.columns):
        poke32(cells, i, sqrt(square(matrix, row, i)) + 0.5)


def fill(matrix: Matrix, row: int, cells: int) -> None:
    for i in range(matrix.columns):
        length = 0.0 if row == i else distance(matrix, matrix.metric, row, i)
        if matrix.narrow:
            poke32(cells, i, length + 0.5)
        else:
            poke(cells, i, int(length + 0.5) if matrix.whole else bits_of(length))


def square(matrix: Matrix, a: int, b: int) -> float:
    dx = matrix.x[a] - matrix.x[b]
    dy = matrix.y[a] - matrix.y[b]
    dz = matrix.z[a] - matrix.z[b]
    return dx * dx + dy * dy + dz * dz


def distance(matrix: Matrix, metric: int, a: int, b: int) -> float:
    if metric == EUC:
        return floor(sqrt(square(matrix, a, b)) + 0.5)
    if metric == EXACT:
        return sqrt(square(matrix, a, b))
    if metric == CEIL:
        return ceil(sqrt(square(matrix, a, b)))
    dx = abs(matrix.x[a] - matrix.x[b])
    dy = abs(matrix.y[a] - matrix.y[b])
    dz = abs(matrix.z[a] - matrix.z[b])
    if metric == ATT:
        return ceil(sqrt((dx * dx + dy * dy) / 10))
    if metric == MAN:
        return floor(dx + dy + dz + 0.5)
    if metric == MAX:
        return floor(max(dx, dy, dz) + 0.5)
    if metric == GEO:
        q = cos(dy)
        cosine = 0.5 * ((1 + q) * cos(dx) - (1 - q) * cos(matrix.x[a] + matrix.x[b]))
        return floor(6378.388 * acos(max(-1.0, min(1.0, cosine))) + 1)
    half = sin(dx / 2) * sin(dx / 2) + cos(matrix.x[a]) * cos(matrix.x[b]) * sin(dy / 2) * sin(dy / 2)
    return 2 * 6_371_000 * asin(sqrt(min(1.0, half)))


EXPORTS = (cell, line)
