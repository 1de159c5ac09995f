"""The values that a param may be given."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from heurdsl.base.errors import OptionError
from heurdsl.model import types as t
from heurdsl.model.spec import Model
from heurdsl.model.tree import Variable
from heurdsl.runtime.task import parameters
from heurdsl.workflows.tune.trials import Points

_LARGEST = 1e15  # a point holds whole numbers as floats
_DIGITS = 3


@dataclass(frozen=True)
class Range:
    param: Variable
    low: float
    high: float

    @property
    def count(self) -> float:
        if self.param.type == t.FLOAT and self.low < self.high:
            return math.inf
        return self.high - self.low + 1

    def values(self, shares: Points) -> Points:
        """From the unit interval. Floats get few digits, so that what is measured is what can be typed."""
        if math.isfinite(self.count):
            return np.clip(self.low + np.floor(shares * self.count), self.low, self.high)
        values, width = self.low + shares * (self.high - self.low), self.high - self.low
        sizes = np.clip(np.abs(values), width * 1e-4, width)
        return np.clip(rounded(values, sizes, _DIGITS), self.low, self.high)

    def shares(self, values: Points) -> Points:
        if math.isfinite(self.count):
            return np.clip((values - self.low + 0.5) / self.count, 0, 1)
        return np.clip((values - self.low) / (self.high - self.low), 0, 1)

    def plain(self, value: float) -> int | float | bool:
        return (
            float(value)
            if self.param.type == t.FLOAT
            else (bool if self.param.type == t.BOOL else int)(value)
        )


def rounded(values: Points, sizes: Points, digits: int) -> Points:
    """To `digits` significant digits of `sizes`."""
    places = np.clip(digits - 1 - np.floor(np.log10(np.maximum(sizes, 1e-300))), -300, 300)
    powers = 10.0 ** np.abs(places)
    with np.errstate(over="ignore"):
        near: Points = np.where(
            places > 0, np.rint(values * powers) / powers, np.rint(values / powers) * powers
        )
    return near + 0.0  # no -0.0


def values_of(ranges: Sequence[Range], shares: Points) -> Points:
    return np.array([each.values(shares[:, i]) for i, each in enumerate(ranges)]).reshape(shares.T.shape).T


def shares_of(ranges: Sequence[Range], values: Points) -> Points:
    return np.array([each.shares(values[:, i]) for i, each in enumerate(ranges)]).reshape(values.T.shape).T


def ranges_of(model: Model, vary: object) -> list[Range]:
    """In the spec's order, so that the order of the options does not change the answer."""
    if not isinstance(vary, Mapping) or not all(isinstance(name, str) for name in vary):
        raise OptionError(
            f"option `vary` cannot be {reprlib.repr(vary)}: it should be like {{'near': (0, 1)}}"
        )
    ends = {name: _ends(model, name, given) for name, given in vary.items()}
    return [Range(param, *ends[param.name]) for param in model.params if param.name in ends]


def _ends(model: Model, name: str, given: object) -> tuple[float, float]:
    ends = given.split("..") if isinstance(given, str) and "..." not in given else given
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        wanted = "LOW..HIGH, such as 0..1" if isinstance(given, str) else "(low, high)"
        raise OptionError(f"the range of `{name}` cannot be {reprlib.repr(given)}: it should be {wanted}")
    kind = next((param.type for param in model.params if param.name == name), None)
    if kind in t.TEXTS:
        raise OptionError(f"parameter `{name}` cannot be varied: it is text, which has no range")
    try:
        low, high = (parameters(model, {name: end})[name] for end in ends)
    except OptionError as error:
        hint = ". To try fractions, give it a decimal point in the spec" if _has_fraction(kind, ends) else ""
        raise OptionError(f"{error}{hint}") from None
    if low > high:
        raise OptionError(f"the range of `{name}` is empty: {ends[0]} is more than {ends[1]}")
    if max(-low, high) > _LARGEST:
        raise OptionError(f"the range of `{name}` is too large: it should lie within ±1e15")
    return float(low), float(high)


def _has_fraction(kind: t.Type | None, ends: list[object] | tuple[object, ...]) -> bool:
    return kind == t.INT and any("." in str(end) for end in ends)
