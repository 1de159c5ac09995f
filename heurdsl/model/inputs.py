"""What a spec declares about its inputs: all that the data readers know of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

# `time` and `duration` are whole minutes. A `label` is a name kept as the data gives it, a whole
# number or text; where the data gives none it is the 0-based position in the file.
Kind = Literal["int", "float", "bool", "text", "label", "time", "duration"]
Scalar = int | float | bool | str
# A product of whole numbers and names of `int` inputs: `jobs * machines` is ("jobs", "machines").
Size = tuple[int | str, ...]


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    default: Scalar | None = None  # given: the column, and any cell of it, may be missing
    lists: int = 0  # 1 for `list[int]`
    refers: str | None = None  # the table whose ids the cells hold; they are read as text
    may_lack: bool = False  # a list column with a default
    items: tuple[object, ...] = ()  # that default, for a missing column or cell; inner lists are tuples too


@dataclass(frozen=True)
class ValueInput:
    """A scalar (`int`), an array (`int[n, n]`) or lists of free length (`list[list[int]]`)."""

    name: str
    kind: Kind
    shape: tuple[Size, ...] = ()
    lists: int = 0
    default: Scalar | None = None  # given: the input may be missing, and every cell gets this


@dataclass(frozen=True)
class TableInput:
    """`table[n] {id: text, start: time} sorted by start`. A column named `id` names the rows."""

    name: str
    columns: tuple[Column, ...]
    rows: Size | None = None
    sorted_by: tuple[str, ...] = ()


Input = ValueInput | TableInput
