"""What passes between the binder and the readers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from heurdsl.base import limits
from heurdsl.base.errors import DataError
from heurdsl.data.wording import quoted
from heurdsl.model.inputs import Column, Input, Size, TableInput, ValueInput
from heurdsl.model.settings import Reading


@dataclass(frozen=True)
class Style:
    """What a source's cells can be trusted to mean."""

    typed: bool = True  # the source tells the number 7 from the text "7"
    minutes: bool = False  # even in an untyped source, a bare number in a time counts minutes
    decimal: str | None = None
    doubtful: str = ","  # the signs that leave `1,234` or `1.234` open while `decimal` is unknown


@dataclass(frozen=True)
class Unreadable:
    """A cell whose value is unknown. That is an error only if the spec reads it."""

    cause: str

    def __str__(self) -> str:
        return self.cause


@dataclass(frozen=True)
class Frame:
    """Columns under the source's own headers, not yet converted."""

    source: str
    headers: Sequence[str]
    columns: Sequence[Sequence[Any]]
    length: int
    place: Callable[[int], str]
    style: Style = field(default_factory=Style)
    service_day: bool = False  # times after midnight are already past 24:00

    @staticmethod
    def of_names(names: Sequence[object], header: str = "name") -> Frame:
        return Frame("", [header], [names], len(names), str)

    def places_in(self, header: str) -> Callable[[int], str]:
        return lambda row: f"{self.place(row)}, column {quoted(header)}"


@dataclass(frozen=True)
class Offer:
    """A value for one input: a Python value, a `Frame` or `Distances`."""

    value: Any
    source: str
    style: Style = field(default_factory=Style)
    place: Callable[[tuple[int, ...]], str] | None = None  # of a cell, by its index
    derived: bool = False  # worked out, not stated, so another source may replace it
    keys: tuple[Frame | None, ...] = ()  # for each axis, columns that may name the items along it


Offers = dict[str, Offer]


@dataclass
class Request:
    """The inputs that a source may fill, and those that other sources have filled."""

    inputs: Sequence[Input]
    reading: Reading
    sizes: frozenset[str]  # the inputs that give the size of others
    given: Offers = field(default_factory=dict)
    warnings: dict[str, str] = field(default_factory=dict)  # by topic
    options_used: set[str] = field(default_factory=set)
    # For each column of `--where`, the values that it met by their spelling. Under "", the other headers.
    sifted: dict[str, dict[str, str]] = field(default_factory=dict)
    tables: frozenset[str] = frozenset()  # all the spec's, even where `inputs` are only some
    offset: int | None = None  # from UTC in seconds, of the first time that has a zone
    params: Sequence[str] = ()  # the spec's, which users mistake for inputs
    replaced: Sequence[str] = ()  # the files of the spec's `data` line, if other data was given
    named: bool = False  # the user gave this source for the only one of `inputs`

    @property
    def wanted(self) -> list[Input]:
        return [i for i in self.inputs if i.name not in self.given or self.given[i.name].derived]

    @property
    def needed(self) -> list[Input]:
        """The wanted inputs that nothing but data can supply."""
        return [i for i in self.wanted if self.named or not (is_optional(i) or i.name in self.sizes)]

    def only(self, target: Input) -> Request:
        return replace(self, inputs=[target], given={}, named=True)

    def trial(self) -> Request:
        """For a source that may be passed over: nothing is noted until `adopt`."""
        return replace(self, warnings={}, options_used=set(), sifted={})

    def adopt(self, trial: Request) -> None:
        self.warnings.update(trial.warnings | self.warnings)
        self.options_used.update(trial.options_used)
        for name, values in trial.sifted.items():
            self.sifted.setdefault(name, {}).update(values)

    def warn(self, message: str, topic: str | None = None) -> None:
        self.warnings.setdefault(topic or message, message)


def is_optional(item: Input | Column) -> bool:
    if isinstance(item, TableInput):
        return False
    if isinstance(item, Column):
        return item.default is not None or item.may_lack or (item.kind == "label" and not item.lists)
    return item.default is not None or is_labels(item)


def is_labels(item: Input) -> bool:
    return isinstance(item, ValueInput) and item.kind == "label" and len(item.shape) == 1 and not item.lists


def is_square(item: Input) -> bool:
    return isinstance(item, ValueInput) and len(item.shape) == 2 and item.shape[0] == item.shape[1]


def rank(item: Input) -> int | None:
    """How deep its lists go; None for a table."""
    return None if isinstance(item, TableInput) else len(item.shape) + item.lists


def shape_of(item: Input) -> tuple[Size, ...]:
    if isinstance(item, TableInput):
        return (item.rows,) if item.rows else ()
    return item.shape


def check_cells(count: int, what: str) -> None:
    if count > limits.ARRAY_CELLS:
        raise DataError(f"{what} would have {count:,} cells; the limit is {limits.ARRAY_CELLS:,}")


def check_rows(count: int, what: str, noun: str = "rows") -> None:
    if count > limits.ROWS:
        raise DataError(f"{what} has {count:,} {noun}; the limit is {limits.ROWS:,}")
