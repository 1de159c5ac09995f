"""What a spec's code calls for its rarer or longer operations."""

from __future__ import annotations

from math import acos, asin, ceil, cos, floor, sin, sqrt

from heurdsl.base import limits
from heurdsl.native.kernel.base import Halt, Struct, address, bits_of, move, peek, struct, struct_at
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import LANES, TOO_MANY_CANDIDATES, Arena, Machine, allocate

EUC, MAN, MAX, CEIL, ATT, GEO, EXACT, SPHERE = range(8)  # as in `data.METRICS`
HEADER = 24


@struct
class Point(Struct):
    x: float
    y: float
    z: float


@struct
class Matrix(Struct):
    cells: int
    transposed: int  # lets a loop down a column read in order; `cells` again if symmetric
    stored_rows: int  # 0 if cells are computed from `points`
    rows: int
    columns: int
    points: Array[Point]
    metric: int
    whole: bool


def new_list(m: Machine, arena: Arena, size: int) -> Array[int]:
    capacity = max(size, 4)
    items = struct_at(Array[int], allocate(m, arena, HEADER + 8 * capacity))
    items.data = address(items) + HEADER
    items.size = size
    items.capacity = capacity
    return items


def copy_list(m: Machine, arena: Arena, items: Array[int]) -> Array[int]:
    copy = new_list(m, arena, items.size)
    move(copy.data, items.data, 8 * items.size)
    return copy


def fill_list(m: Machine, arena: Arena, size: int, item: int) -> Array[int]:
    items = new_list(m, arena, size)
    for i in range(size):
        items[i] = item
    return items


def grow(m: Machine, arena: Arena, items: Array[int]) -> None:
    data = allocate(m, arena, 16 * items.capacity)
    move(data, items.data, 8 * items.size)
    items.data = data
    items.capacity *= 2


def insert(m: Machine, arena: Arena, items: Array[int], index: int, item: int) -> None:
    index = max(0, index + items.size) if index < 0 else min(index, items.size)
    if items.size == items.capacity:
        grow(m, arena, items)
    move(items.data + 8 * (index + 1), items.data + 8 * index, 8 * (items.size - index))
    items[index] = item
    items.size += 1


def delete(items: Array[int], index: int) -> None:
    items.size -= 1
    move(items.data + 8 * index, items.data + 8 * (index + 1), 8 * (items.size - index))


def more_candidates(m: Machine) -> None:
    if m.candidates.size >= limits.CANDIDATES:
        m.halt(TOO_MANY_CANDIDATES)
    m.candidates.enlarge(m.owner, min(2 * m.candidates.capacity + 64, limits.CANDIDATES))
    m.keys.resize(m.owner, m.candidates.capacity + LANES)


def power(base: int, exponent: int) -> int:
    """The caller has made sure that it fits."""
    result = 1
    while exponent > 0:
        if exponent & 1 == 1:
            result *= base
        base *= base
        exponent >>= 1
    return result


def cell(matrix: Matrix, row: int, column: int) -> int:
    """The slow way to a cell's bits: a negative index, or a distance that is not stored."""
    row += matrix.rows if row < 0 else 0
    column += matrix.columns if column < 0 else 0
    if row < 0 or row >= matrix.rows or column < 0 or column >= matrix.columns:
        raise Halt
    if matrix.stored_rows > 0:
        return peek(matrix.cells + 8 * (row * matrix.columns + column))
    length = 0.0 if row == column else distance(matrix.metric, matrix.points[row], matrix.points[column])
    return int(length + 0.5) if matrix.whole else bits_of(length)


def distance(metric: int, a: Point, b: Point) -> float:
    dx = abs(a.x - b.x)
    dy = abs(a.y - b.y)
    dz = abs(a.z - b.z)
    square = dx * dx + dy * dy + dz * dz
    if metric == EUC:
        return floor(sqrt(square) + 0.5)
    if metric == EXACT:
        return sqrt(square)
    if metric == CEIL:
        return ceil(sqrt(square))
    if metric == ATT:
        return ceil(sqrt((dx * dx + dy * dy) / 10))
    if metric == MAN:
        return floor(dx + dy + dz + 0.5)
    if metric == MAX:
        return floor(max(dx, dy, dz) + 0.5)
    if metric == GEO:
        q = cos(dy)
        return floor(
            6378.388 * acos(max(-1.0, min(1.0, 0.5 * ((1 + q) * cos(dx) - (1 - q) * cos(a.x + b.x))))) + 1
        )
    half = sin(dx / 2) * sin(dx / 2) + cos(a.x) * cos(b.x) * sin(dy / 2) * sin(dy / 2)
    return 2 * 6_371_000 * asin(sqrt(min(1.0, half)))


EXPORTS = (allocate, new_list, copy_list, fill_list, grow, insert, delete, more_candidates, power, cell)
