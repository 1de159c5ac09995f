"""The language's types."""

from __future__ import annotations

import sys
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Scalar:
    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Row:
    """A row of an input table, held as its position."""

    table: str

    def __str__(self) -> str:
        return f"row of {self.table}"


@dataclass(frozen=True)
class Rows:
    """An input table, held as its number of rows."""

    name: str

    def __str__(self) -> str:
        return "table"


@dataclass(frozen=True)
class Axis:
    """The table for whose rows a list has one item each."""

    table: str
    strict: bool  # nothing else can index it; otherwise another table's row gets a warning


@dataclass(frozen=True)
class List:
    item: Type
    is_set: bool = False  # a set is a list kept in ascending order
    axis: Axis | None = None

    def __str__(self) -> str:
        item, axes = self.item, [self.axis.table] if self.axis and self.axis.strict else []
        while axes and isinstance(item, List) and item.axis and item.axis.strict:
            axes, item = [*axes, item.axis.table], item.item
        if axes:
            return (f"({item})" if isinstance(item, Optional) else str(item)) + f"[{', '.join(axes)}]"
        return f"{'set' if self.is_set else 'list'}[{item}]"


@dataclass(frozen=True)
class Map:
    key: Type
    value: Type

    def __str__(self) -> str:
        return f"map[{self.key}, {self.value}]"


@dataclass(frozen=True)
class Optional:
    item: Type

    def __str__(self) -> str:
        return f"{self.item} | none"


@dataclass(frozen=True)
class Matrix:
    """A two-dimensional input of numbers. It may be computed on demand rather than stored."""

    item: Scalar
    axes: tuple[Axis | None, Axis | None] = (None, None)

    def __str__(self) -> str:
        return f"matrix of {self.item}"


@dataclass(frozen=True)
class Record:
    """A declared record, an output row (no name), or a tuple (no field names either)."""

    name: str
    fields: tuple[str, ...]
    types: tuple[Type, ...]
    size: int = field(init=False, compare=False)  # scalars in all; bounded, as types can nest exponentially

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", 1 + sum(map(size_of, self.types)))

    def __str__(self) -> str:
        if self.fields:
            return self.name or "{" + ", ".join(self.fields) + "}"
        return "(" + ", ".join(map(str, self.types)) + ")"


Type = Scalar | Row | Rows | List | Map | Optional | Matrix | Record

INT, FLOAT, BOOL, TEXT, LABEL = (Scalar(name) for name in ("int", "float", "bool", "text", "label"))
TIME, DURATION, NOTHING = Scalar("time"), Scalar("duration"), Scalar("nothing")
NONE = Scalar("none")  # of the word `none`, until its place makes an optional of it
SCALARS = {t.name: t for t in (INT, FLOAT, BOOL, TEXT, LABEL, TIME, DURATION)}
WHOLE = (INT, TIME, DURATION)  # interchangeable; the difference is in how they are read and printed
NUMBERS = (*WHOLE, FLOAT)
TEXTS = (TEXT, LABEL)
ABSENT, ABSENT_FLOAT = -(1 << 63), -sys.float_info.max  # what stands for `none`


def held_as(type_: Type) -> Type:
    """How the back ends hold a value. Operations see a map or an optional only in this form."""
    if isinstance(type_, Map):  # a hash table with chains; language/checker/maps.py explains the fields
        names, numbers = ("keys", "values", "codes", "links", "heads", "shift"), List(INT)
        return Record("map", names, (List(type_.key), List(type_.value), numbers, numbers, numbers, INT))
    if isinstance(type_, Optional):  # a list of at most one item, or a value that may be `ABSENT`
        return List(type_.item) if is_object(type_.item) else INT if type_.item == BOOL else type_.item
    return type_


def size_of(type_: Type) -> int:
    if isinstance(type_, List | Optional):
        return 1 + size_of(type_.item)
    if isinstance(type_, Map):
        return 1 + size_of(type_.key) + size_of(type_.value)
    return type_.size if isinstance(type_, Record) else 1


def is_object(type_: Type) -> bool:
    """Whether values of this type live in memory of their own, and are copied when stored."""
    return isinstance(type_, List | Record | Map) or (isinstance(type_, Optional) and is_object(type_.item))


def is_tuple(type_: Type) -> bool:
    return isinstance(type_, Record) and not type_.fields


def is_discrete(type_: Type) -> bool:
    return type_ in (*WHOLE, *TEXTS, BOOL) or isinstance(type_, Row)


def alike(a: Type, b: Type) -> bool:
    """Whether a value of one type can stand for the other with no conversion."""
    if isinstance(a, List) and isinstance(b, List):
        return a.is_set == b.is_set and alike(a.item, b.item)
    if isinstance(a, Map) and isinstance(b, Map):
        return alike(a.key, b.key) and alike(a.value, b.value)
    if isinstance(a, Optional) and isinstance(b, Optional):
        return alike(a.item, b.item)
    if isinstance(a, Record) and isinstance(b, Record):
        same_shape = (a.name, a.fields, len(a.types)) == (b.name, b.fields, len(b.types))
        return same_shape and all(map(alike, a.types, b.types))
    return a == b or (a in WHOLE and b in WHOLE) or (a in TEXTS and b in TEXTS)


def optional(type_: Type) -> Optional:
    return type_ if isinstance(type_, Optional) else Optional(type_)


def required(type_: Type) -> Type:
    return type_.item if isinstance(type_, Optional) else type_


def common(a: Type, b: Type) -> Type | None:
    """The type that holds values of both."""
    if a == b:
        return a
    if NONE in (a, b):
        return optional(b if a == NONE else a)
    if isinstance(a, Optional) or isinstance(b, Optional):
        item = common(required(a), required(b))
        return item and Optional(item)
    if a in (*NUMBERS, BOOL) and b in (*NUMBERS, BOOL):
        return next(t for t in (FLOAT, TIME, DURATION, INT) if t in (a, b))
    if isinstance(a, Record) and isinstance(b, Record) and not a.name and not b.name:
        types = [t for t in map(common, a.types, b.types) if t]
        if a.fields == b.fields and len(types) == len(a.types) == len(b.types):
            return Record("", a.fields, tuple(types))
    if isinstance(a, List) and isinstance(b, List) and a.is_set == b.is_set:
        item = common(a.item, b.item)
        return item and List(item, a.is_set)
    return a if alike(a, b) else None


def described(type_: Type) -> str:
    """With its article, for messages."""
    if type_ in (TEXT, NOTHING, NONE):
        return str(type_)
    if isinstance(type_, Optional):
        return f"{described(type_.item)} or none"
    text = f"tuple {type_}" if is_tuple(type_) else str(type_)
    return f"{'an' if text[0] in 'aeiouAEIOU' else 'a'} {text}"
