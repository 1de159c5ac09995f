"""One value, text or Python, to one of the language's kinds."""

from __future__ import annotations

import datetime as dt
import math
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from heurdsl.data.conversion.numerals import is_number, narrow, parse_number
from heurdsl.data.conversion.times import clock_seconds, parse_seconds
from heurdsl.data.request import Style, Unreadable
from heurdsl.data.wording import show
from heurdsl.model.inputs import Kind, Scalar

_TRUTH = dict.fromkeys(("true", "yes", "y", "1", "wahr", "ja", "vrai", "oui", "はい"), True)
_TRUTH |= dict.fromkeys("tx○〇◯✓✔☑", True)
_TRUTH |= dict.fromkeys(("false", "f", "no", "n", "0", "falsch", "nein", "faux", "non", "いいえ"), False)


class NotWhole(ValueError):
    """A fraction where an `int` is declared."""


def parse_scalar(kind: Kind, value: object) -> Scalar:
    """Raises ValueError with the cause. Nothing is rounded: times must be whole minutes."""
    if kind not in ("time", "duration"):
        return convert(kind, value, Style())
    seconds = to_seconds(kind, value, Style())
    if seconds % 60:
        raise ValueError(f"{show(value)} is not a whole number of minutes")
    return seconds // 60


def plain(value: object) -> Any:
    """numpy's scalars as Python's."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.timedelta64):
        return value.astype("timedelta64[us]").item()
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[us]").item()
    return value.item() if isinstance(value, np.generic) else value


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def convert(kind: Kind, value: object, style: Style) -> Scalar:
    """For every kind but `time` and `duration`."""
    value = _readable(value)
    if kind in ("text", "label"):
        return _name(kind, value)
    if kind == "bool":
        return _truth(value)
    number = _number(value, style)
    if kind == "int":
        return _whole(number, value)
    if not -sys.float_info.max <= number <= sys.float_info.max:
        raise ValueError(f"{show(value)} is out of range")
    return float(number)


def to_seconds(kind: Kind, value: object, style: Style) -> int:
    value = _readable(value)
    if isinstance(value, dt.timedelta):
        return round(value.total_seconds())
    if isinstance(value, dt.time):
        return clock_seconds(value)
    if isinstance(value, str) and (":" in value or not is_number(value)):
        seconds = parse_seconds(value, kind)
        _whole(seconds // 60, value)
        return seconds
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal | Fraction):
        raise ValueError(f"{show(value)} is not a {kind}")
    number = _number(value, style)
    counts_minutes = style.minutes or (style.typed and not isinstance(value, str))
    if number != int(number):
        example = "5:18" if kind == "time" else "1:30 or 90min"
        raise ValueError(
            f"{show(value)} may be hours, minutes or a part of a day; write the {kind} as {example}"
        )
    if kind == "time" and number and not counts_minutes:
        raise ValueError(
            f"{show(value)} may be a clock time without its colon or a count of minutes; "
            "write it as 5:18 or as 318min"
        )
    return _whole(number, value) * 60


def _readable(value: object) -> object:
    if isinstance(value, Unreadable):
        raise ValueError(value.cause)
    return plain(value)


def _number(value: object, style: Style) -> int | float | Decimal | Fraction:
    if isinstance(value, str):
        return parse_number(value, style.decimal, style.doubtful)
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal | Fraction):
        raise ValueError(f"{show(value)} is not a number")
    if isinstance(value, float | Decimal) and not (Decimal(value).is_finite() and math.isfinite(value)):
        raise ValueError(f"{show(value)} is not a finite number")
    return value


def _whole(number: int | float | Decimal | Fraction, value: object) -> int:
    if not -(1 << 63) <= number < 1 << 63:
        raise ValueError(f"{show(value)} does not fit in 64 bits")
    if number != int(number):
        raise NotWhole(f"{show(value)} is not a whole number")
    return int(number)


def _truth(value: object) -> bool:
    if isinstance(value, str) and (word := narrow(value).lower()) in _TRUTH:
        return _TRUTH[word]
    if isinstance(value, int | float) and value in (0, 1):
        return bool(value)
    raise ValueError(f"{show(value)} is not true or false")


def _name(kind: Kind, value: object) -> int | str:
    if isinstance(value, str):
        if not value.isascii() and any("\ud800" <= c <= "\udfff" for c in value):
            raise ValueError(f"{show(value)} is not valid Unicode")
        return str(value)
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal):
        raise ValueError(f"{show(value)} is not text")
    number = _number(value, Style())
    if number != int(number):
        return str(number)
    if isinstance(number, float) and abs(number) > 1 << 53:
        raise ValueError(f"{show(value)} has lost digits as a number; store it as text")
    whole = _whole(number, value)
    return whole if kind == "label" else str(whole)
