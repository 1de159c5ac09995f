"""The language's types."""

from __future__ import annotations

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
class List:
    item: Type
    is_set: bool = False  # a set is a list kept in ascending order

    def __str__(self) -> str:
        return f"{'set' if self.is_set else 'list'}[{self.item}]"


@dataclass(frozen=True)
class Matrix:
    """A two-dimensional input of numbers. It may be computed on demand rather than stored."""

    item: Scalar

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


Type = Scalar | Row | Rows | List | Matrix | Record

INT, FLOAT, BOOL, TEXT, LABEL = (Scalar(name) for name in ("int", "float", "bool", "text", "label"))
TIME, DURATION, NOTHING = Scalar("time"), Scalar("duration"), Scalar("nothing")
SCALARS = {t.name: t for t in (INT, FLOAT, BOOL, TEXT, LABEL, TIME, DURATION)}
WHOLE = (INT, TIME, DURATION)  # interchangeable; the difference is in how they are read and printed
NUMBERS = (*WHOLE, FLOAT)
TEXTS = (TEXT, LABEL)


def size_of(type_: Type) -> int:
    if isinstance(type_, List):
        return 1 + size_of(type_.item)
    return type_.size if isinstance(type_, Record) else 1


def is_object(type_: Type) -> bool:
    """Whether values of this type live in memory of their own, and are copied when stored."""
    return isinstance(type_, List | Record)


def is_tuple(type_: Type) -> bool:
    return isinstance(type_, Record) and not type_.fields


def is_discrete(type_: Type) -> bool:
    return type_ in (*WHOLE, *TEXTS, BOOL) or isinstance(type_, Row)


def alike(a: Type, b: Type) -> bool:
    """Whether a value of one type can stand for the other with no conversion."""
    if isinstance(a, List) and isinstance(b, List):
        return a.is_set == b.is_set and alike(a.item, b.item)
    if isinstance(a, Record) and isinstance(b, Record):
        same_shape = (a.name, a.fields, len(a.types)) == (b.name, b.fields, len(b.types))
        return same_shape and all(map(alike, a.types, b.types))
    return a == b or (a in WHOLE and b in WHOLE) or (a in TEXTS and b in TEXTS)


def common(a: Type, b: Type) -> Type | None:
    """The type that holds values of both."""
    if a == b:
        return a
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
    if type_ in (TEXT, NOTHING):
        return str(type_)
    text = f"tuple {type_}" if is_tuple(type_) else str(type_)
    return f"{'an' if text[0] in 'aeiouAEIOU' else 'a'} {text}"
