"""The options of a run, checked once, and stored in its result so that it can be repeated."""

from __future__ import annotations

import csv
import datetime
import numbers
import reprlib
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model, field_validator

from heurdsl.base.arguments import listed
from heurdsl.base.errors import OptionError, did_you_mean
from heurdsl.model.options import Option, ReadingOptions, StoredOptions, rows
from heurdsl.model.strategies import STRATEGIES, StrategyName, Traits

M = TypeVar("M", bound=BaseModel)


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _no_truth(cls, value: Any) -> Any:
        if isinstance(value, bool):  # pydantic would take it for 0 or 1
            raise ValueError("it is not a yes-or-no option")
        return value

    @classmethod
    def of(cls, **options: Any) -> Self:
        """Check options as a user gave them. None stands for the default."""
        try:
            return cls(**{name: value for name, value in options.items() if value is not None})
        except ValidationError as error:
            fault = error.errors()[0]
            name = str(fault["loc"][0])
            if fault["type"] == "extra_forbidden":
                hint = did_you_mean(name, cls.model_fields)
                raise OptionError(f"there is no option `{name}`. {hint}".strip()) from None
            cause = fault["msg"].replace("Input should", "it should").removeprefix("Value error, ")
            raise OptionError(f"option `{name}` cannot be {reprlib.repr(fault['input'])}: {cause}") from None


def _fields_of(table: type) -> Callable[[type[M]], type[M]]:
    """Give a class a field for each row. What its body declares only tells a type checker of them."""

    def completed(declared: type[M]) -> type[M]:
        fields: dict[str, Any] = {name: (_checked(row), row.default) for name, row in rows(table).items()}
        return create_model(declared.__name__, __base__=declared, __module__=__name__, **fields)

    return completed


def _checked(option: Option) -> Any:
    """The field's type, with the limits on its value or on its items."""
    held: Any = option.held
    if (option.ge, option.gt, option.le, option.lt) != (None,) * 4:
        is_list = get_origin(held) is list
        limits = Field(ge=option.ge, gt=option.gt, le=option.le, lt=option.lt)
        limited: Any = Annotated[get_args(held)[0] if is_list else held, limits]
        held = list[limited] if is_list else limited
    return held | None if option.default is None else held


@_fields_of(ReadingOptions)
class Reading(Options):
    """How to read data files, where a file does not say so itself."""

    if TYPE_CHECKING:
        date: str | None = None
        sheet: str | None = None
        encoding: str | None = None
        delimiter: str | None = None
        decimal: str | None = None
        columns: dict[str, str] = Field(default={})  # the spec's column -> the file's header
        where: dict[str, list[str]] = Field(default={})  # a column -> the values of the rows to keep

    @field_validator("date", mode="before", check_fields=False)
    @classmethod
    def _as_text(cls, date: Any) -> Any:
        return date.strftime("%Y-%m-%d") if isinstance(date, datetime.date) else date

    @field_validator("where", mode="before", check_fields=False)
    @classmethod
    def _as_lists(cls, where: Any) -> Any:
        if isinstance(where, Mapping):
            kept = {column: [*map(str, listed(values))] for column, values in where.items()}
        else:
            kept = {}
            for text in listed(where):
                column, equals, values = str(text).partition("=")
                if not (equals and column.strip()):
                    raise ValueError("it takes COLUMN=VALUE, or a mapping from columns to values")
                try:
                    cells = next(csv.reader([values], skipinitialspace=True, strict=True))
                except csv.Error:
                    raise ValueError("its quotes do not match, or it has a line break") from None
                kept.setdefault(column.strip(), []).extend(cells or [""])
        if not all(kept.values()):
            raise ValueError("each column needs at least one value")
        return kept


@_fields_of(StoredOptions)
class Settings(Reading):
    if TYPE_CHECKING:
        strategy: StrategyName
        heuristic: str | None
        params: dict[str, Any]
        seed: int | None
        time: float | None
        evaluations: int | None
        generations: int | None
        target: list[int | float] | None  # the first objectives, or all of them
        threads: int | None
        islands: int
        width: int | None
        beta: float | None
        branches: int
        population: int | None
        replace: int | None  # the paper's R
        mutation: float  # the paper's P
        epsilon: float
        pace: list[int] | None  # the generations that each stage of a timed `evolve` run got

    @field_validator("target", mode="before", check_fields=False)
    @classmethod
    def _listed(cls, target: Any) -> Any:
        return [target] if isinstance(target, numbers.Real) and not isinstance(target, bool) else target

    @property
    def traits(self) -> Traits:
        return STRATEGIES[self.strategy]
