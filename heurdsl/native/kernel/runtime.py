"""What a spec's code calls for its rarer or longer operations."""

from __future__ import annotations

from heurdsl.base import limits
from heurdsl.native.kernel.base import address, move, struct_at
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import LANES, TOO_MANY_CANDIDATES, Arena, Machine, allocate

HEADER = 24  # a list's items follow it until it grows
LEAST_CAPACITY = 4


def new_list(m: Machine, arena: Arena, size: int) -> Array[int]:
    capacity = max(size, LEAST_CAPACITY)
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


EXPORTS = (allocate, new_list, copy_list, fill_list, grow, insert, delete, more_candidates, power)
