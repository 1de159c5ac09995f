"""The options of a run, checked once, and stored in its result so that it can be repeated."""

from __future__ import annotations

import datetime
import numbers
import reprlib
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from heurdsl.base.errors import OptionError, did_you_mean
from heurdsl.model.strategies import DEFAULT, STRATEGIES, StrategyName, Traits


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


class Reading(Options):
    """How to read data files, where a file does not say so itself."""

    date: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, str] = Field(default_factory=dict)  # the spec's column -> the file's header

    @field_validator("date", mode="before")
    @classmethod
    def _as_text(cls, date: Any) -> Any:
        return date.strftime("%Y-%m-%d") if isinstance(date, datetime.date) else date


class Settings(Reading):
    """Every field is a keyword of `Problem.solve` and an option of `heurdsl solve`."""

    strategy: StrategyName = DEFAULT
    heuristic: str | None = None
    params: dict[str, Any] = Field(default_factory=dict)
    seed: int | None = Field(None, ge=0, lt=1 << 63)
    time: float | None = Field(None, gt=0)
    evaluations: int | None = Field(None, ge=1, lt=1 << 62)
    generations: int | None = Field(None, ge=0, lt=1 << 62)
    target: list[int | float] | None = None  # the first objectives, or all of them
    threads: int | None = Field(None, ge=1, le=1024)
    islands: int = Field(1, ge=1, le=1024)
    width: int | None = Field(None, ge=1, lt=1 << 31)
    beta: float | None = Field(None, ge=0, le=1)
    branches: int = Field(1, ge=1, lt=1 << 31)
    population: int | None = Field(None, ge=2, le=100_000)
    replace: int | None = Field(None, ge=1)  # the paper's R
    mutation: float = Field(0, ge=0, le=1)  # the paper's P
    epsilon: float = Field(0, ge=0)
    # The generations that each stage of a timed `evolve` run got.
    pace: list[Annotated[int, Field(ge=0, lt=1 << 48)]] | None = None

    @field_validator("target", mode="before")
    @classmethod
    def _listed(cls, target: Any) -> Any:
        return [target] if isinstance(target, numbers.Real) and not isinstance(target, bool) else target

    @property
    def traits(self) -> Traits:
        return STRATEGIES[self.strategy]
