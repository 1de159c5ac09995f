"""Growing arrays, a hash table and random numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Generic, TypeVar

from heurdsl.native.kernel.base import Halt, Struct, item_bytes, move, request, struct

T = TypeVar("T")
MISSING = -1


@struct
class Array(Struct, Generic[T]):
    """A spec's lists have this layout too. `owner` is the number of the `Memory` that pays for growth."""

    data: int
    size: int
    capacity: int

    if TYPE_CHECKING:

        def __getitem__(self, index: int) -> T: ...
        def __setitem__(self, index: int, item: T) -> None: ...

    def resize(self, owner: int, size: int) -> None:
        if size > self.capacity:
            self.enlarge(owner, max(size, 2 * self.capacity, 16))
        self.size = size

    def enlarge(self, owner: int, capacity: int) -> None:
        data = request(owner, capacity * item_bytes(self))
        if data == 0:
            raise Halt
        move(data, self.data, self.size * item_bytes(self))
        self.data = data
        self.capacity = capacity

    def append(self, owner: int, item: T) -> None:
        self.resize(owner, self.size + 1)
        self[self.size - 1] = item

    def assign(self, owner: int, other: Array[T]) -> None:
        self.resize(owner, other.size)
        move(self.data, other.data, other.size * item_bytes(self))


@struct
class Slot(Struct):
    key: int
    value: int


@struct
class HashMap(Struct):
    """Whole numbers to natural ones, by open addressing."""

    slots: Array[Slot]

    def clear(self, owner: int, room: int) -> None:
        size = 16
        while size < 2 * room:
            size *= 2
        self.slots.resize(owner, size)
        for i in range(size):
            self.slots[i].key = MISSING
            self.slots[i].value = MISSING

    def find(self, key: int) -> Slot:
        mask = self.slots.size - 1
        i = (key * 0x9E3779B97F4A7C15 >> 36) & mask
        while self.slots[i].key != key and self.slots[i].value != MISSING:
            i = (i + 1) & mask
        return self.slots[i]

    def get(self, key: int) -> int:
        return self.find(key).value

    def swap(self, key: int, value: int) -> int:
        """Set a key's value, and return the one before."""
        slot = self.find(key)
        before = slot.value
        slot.key = key
        slot.value = value
        return before


@struct
class Random(Struct):
    """SplitMix64."""

    state: int

    def word(self) -> int:
        self.state += 0x9E3779B97F4A7C15
        z = self.state
        z = (z ^ ((z >> 30) & 0x3FFFFFFFF)) * 0xBF58476D1CE4E5B9
        z = (z ^ ((z >> 27) & 0x1FFFFFFFFF)) * 0x94D049BB133111EB
        return z ^ ((z >> 31) & 0x1FFFFFFFF)

    def below(self, limit: int) -> int:
        return (self.word() & 0x7FFFFFFF) * limit >> 31

    def uniform(self) -> float:
        """Strictly between 0 and 1."""
        return ((self.word() & 0xFFFFFFFFFFFFF) + 0.5) / 0x10000000000000
