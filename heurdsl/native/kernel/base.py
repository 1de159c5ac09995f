"""What the kernel's subset of Python builds on: structs and intrinsics."""

from __future__ import annotations

import ctypes
import typing
from collections.abc import Callable
from typing import TypeVar

from heurdsl.base import limits

Struct = ctypes.Structure
S = TypeVar("S", bound=Struct)
KernelType = object  # an annotation: int, float, bool, None, a struct, or one such as `Array[int]`
FIELDS: dict[type, dict[str, KernelType]] = {}

if typing.TYPE_CHECKING:
    Ints = list[int]
    Floats = list[float]
    Entry = Callable[..., None]
else:
    Ints = ctypes.c_int64 * limits.OBJECTIVES
    Floats = ctypes.c_double * limits.OBJECTIVES
    Entry = ctypes.c_void_p  # a function of the spec's code

_CELLS: dict[KernelType, type] = {int: ctypes.c_int64, bool: ctypes.c_int64, float: ctypes.c_double}


class Halt(Exception):
    """Unwinds native code back to Python. `Machine.fault` says why."""


def struct(cls: type[S]) -> type[S]:
    """Lay out a class's annotated fields for both native code and ctypes. All start as zero."""
    FIELDS[cls] = typing.get_type_hints(cls)
    cls._fields_ = [(name, c_type(type_)) for name, type_ in FIELDS[cls].items()]
    return cls


def c_type(type_: KernelType) -> type:
    found = _CELLS.get(type_) or typing.get_origin(type_) or type_
    assert isinstance(found, type)
    return found


def size_of(type_: KernelType) -> int:
    return ctypes.sizeof(c_type(type_))


def offset_of(struct: type, path: str) -> int:
    """Of a field, such as `size`, or of a field's field, such as `keys.size`."""
    offset = 0
    for name in path.split("."):
        offset += getattr(struct, name).offset
        struct = c_type(FIELDS[struct][name])
    return offset


if typing.TYPE_CHECKING:

    def address(of: Struct) -> int: ...
    def struct_at(kind: type[S], where: int) -> S: ...
    def item_bytes(array: Struct) -> int: ...
    def peek(where: int) -> int: ...
    def poke(words: int, index: int, word: int) -> None: ...
    def poke32(halves: int, index: int, value: float) -> None: ...
    def move(to: int, source: int, size: int) -> None: ...
    def lanes_at_most(words: int, limit: int) -> int: ...
    def lowest_bit(bits: int) -> int: ...
    def count_bits(bits: int) -> int: ...
    def is_raised(flag: int) -> bool: ...
    def bits_of(value: float) -> int: ...
    def float_of(bits: int) -> float: ...
    def request(owner: int, size: int) -> int: ...

else:
    # The compiler knows these by name. `poke32` cuts off the fraction, and stores 4 bytes.
    # `lanes_at_most` compares the 8 words at an address, and gives a bit for each.
    # `request` asks Python for zeroed memory, and gives 0 if refused.
    address = struct_at = item_bytes = peek = poke = poke32 = move = None
    lanes_at_most = lowest_bit = count_bits = None
    is_raised = bits_of = float_of = request = None
