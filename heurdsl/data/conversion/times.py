"""Clock times and durations, to seconds."""

from __future__ import annotations

import datetime as dt
import re
from fractions import Fraction

from heurdsl.data.conversion.numerals import narrow
from heurdsl.data.wording import show

DAY = 24 * 60

_CLOCK = re.compile(
    r"(?P<before>午前|午後)? ?(?P<h>\d{1,4})"
    r"(?::(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d{1,9})?))?|時(?:(?P<jm>\d\d?)分)?|h(?P<fm>\d\d))?"
    r" ?(?:(?P<after>[ap])\.? ?m\.?|uhr)?",
    re.ASCII,
)
_AMOUNT = r"(\d{1,15}(?:\.\d{1,9}|,\d\d?)?) ?"
_UNITS = re.compile(
    rf"(?:{_AMOUNT}(?:d|days?) ?)?(?:{_AMOUNT}(?:h|hrs?|hours?|時間) ?)?"
    rf"(?:{_AMOUNT}(?:m|mins?|minutes?|分) ?)?(?:{_AMOUNT}(?:s|secs?|seconds?|秒))?",
    re.ASCII,
)


def parse_seconds(text: str, kind: str) -> int:
    """`kind` is "time" or "duration". A bare number is for the caller to judge."""
    bare = narrow(text).lower()
    sign = 1
    if kind == "duration" and bare.startswith("-"):
        sign, bare = -1, bare[1:]
    if (clock := _CLOCK.fullmatch(bare)) and not bare.isdigit():
        return sign * _clock_seconds(clock, text, kind)
    if bare and (units := _UNITS.fullmatch(bare)):
        amounts = (Fraction((amount or "0").replace(",", ".")) for amount in units.groups())
        return sign * round(sum(a * unit for a, unit in zip(amounts, (86400, 3600, 60, 1), strict=True)))
    examples = "5:18, 25:10 or 5:18 PM" if kind == "time" else "90, 1:30 or 1h30min"
    raise ValueError(f"{show(text)} is not a {kind} such as {examples}")


def clock_seconds(clock: dt.time) -> int:
    # Workbooks hold fractions of a day, so 5:18 may arrive as 5:17:59.999.
    return round(clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6)


def _clock_seconds(clock: re.Match[str], text: str, kind: str) -> int:
    hours, minutes = int(clock["h"]), int(clock["m"] or clock["jm"] or clock["fm"] or 0)
    seconds = float((clock["s"] or "0").replace(",", "."))
    if minutes > 59 or seconds >= 60:
        raise ValueError(f"{show(text)} is not a {kind}: minutes and seconds go up to 59")
    if clock["before"] or clock["after"]:
        if kind == "duration":
            raise ValueError(f"{show(text)} is a time of day, not a duration")
        if hours > 12:
            raise ValueError(f"{show(text)} is not a time: with AM or PM, hours go up to 12")
        if clock["before"] == "午前" and hours == 12:
            raise ValueError(f"{show(text)} may mean noon or midnight; write it on the 24-hour clock")
        hours = hours % 12 + (12 if clock["after"] == "p" or clock["before"] == "午後" else 0)
    return hours * 3600 + minutes * 60 + round(seconds)
