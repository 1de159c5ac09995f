"""Which services of a GTFS feed run on which dates."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass, field

import numpy as np

from heurdsl.base.errors import DataError, OptionError
from heurdsl.data.conversion.numerals import narrow
from heurdsl.data.formats.gtfs.feed import Feed
from heurdsl.data.wording import show

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)|(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?", re.ASCII)


@dataclass
class _Service:
    periods: list[tuple[int, int, list[bool]]] = field(default_factory=list)  # days as ordinals
    exceptions: dict[int, bool] = field(default_factory=dict)

    def runs(self, day: int) -> bool:
        usual = any(first <= day <= last and week[(day - 1) % 7] for first, last, week in self.periods)
        return self.exceptions.get(day, usual)


def services_on(date: str | None, feed: Feed, used: set[str]) -> set[str]:
    """Those of the `used` services that run on the date. If none does, the error says when some do."""
    services = {name: service for name, service in _read(feed).items() if name in used}
    try:
        day = None if date is None else _ordinal(date)
    except ValueError as error:
        raise OptionError(f"`--date`: {error}") from None
    if day and (running := {name for name, service in services.items() if service.runs(day)}):
        return running
    days = _service_days(list(services.values()))
    if not days:
        raise DataError(f"{feed.source}: no trip runs on any date")
    example = days[0] if day is None else days[int(np.argmin(abs(np.array(days) - day)))]
    cause = "a GTFS feed needs a date" if day is None else f"no trip runs on {_iso(day)}"
    raise OptionError(
        f"{feed.source}: {cause}. It has service {_describe(days)}; try `--date {_iso(example)}`"
    )


def _read(feed: Feed) -> dict[str, _Service]:
    if not (feed.has("calendar.txt") or feed.has("calendar_dates.txt")):
        raise DataError(f"{feed.source}: the feed has neither calendar.txt nor calendar_dates.txt")
    services: dict[str, _Service] = {}
    if feed.has("calendar.txt"):
        for row, (name, first, last, *week) in feed.rows(
            "calendar.txt", "service_id", "start_date", "end_date", *_WEEKDAYS
        ):
            flags = [
                feed.parse(_flag, flag, "calendar.txt", row, day)
                for flag, day in zip(week, _WEEKDAYS, strict=True)
            ]
            start = feed.parse(_ordinal, first, "calendar.txt", row, "start_date")
            end = feed.parse(_ordinal, last, "calendar.txt", row, "end_date")
            services.setdefault(name, _Service()).periods.append((start, end, flags))
    if feed.has("calendar_dates.txt"):
        for row, (name, date, change) in feed.rows(
            "calendar_dates.txt", "service_id", "date", "exception_type"
        ):
            day = feed.parse(_ordinal, date, "calendar_dates.txt", row, "date")
            added = feed.parse(_added, change, "calendar_dates.txt", row, "exception_type")
            exceptions = services.setdefault(name, _Service()).exceptions
            if exceptions.get(day, added) != added:
                note = f"service {show(name)} is both added and removed on {_iso(day)}; this row holds"
                feed.request.warn(f"{feed.place('calendar_dates.txt', row)}: {note}", "added and removed")
            exceptions[day] = added
    return services


def _service_days(services: list[_Service]) -> list[int]:
    edges = [day for s in services for first, last, _ in s.periods for day in (first, last)]
    edges += [day for service in services for day in service.exceptions]
    if not edges:
        return []
    base = min(edges)
    running = np.zeros(max(edges) - base + 1, bool)
    for service in services:
        for first, last, week in service.periods:
            for day in range(first, first + 7):
                if week[(day - 1) % 7]:
                    running[day - base : last - base + 1 : 7] = True
    for day in {day for service in services for day in service.exceptions}:
        running[day - base] = any(service.runs(day) for service in services)
    return list((np.flatnonzero(running) + base).tolist())


def _describe(days: list[int]) -> str:
    if len(days) <= 6:
        return "on " + ", ".join(map(_iso, days))
    span = f"from {_iso(days[0])} to {_iso(days[-1])}"
    if len(days) == days[-1] - days[0] + 1:
        return f"every day {span}"
    weekdays = sorted({(day - 1) % 7 for day in days})
    names = "" if len(weekdays) == 7 else f" ({', '.join(_WEEKDAYS[at][:3].title() for at in weekdays)})"
    return f"on {len(days):,} days {span}{names}"


def _ordinal(text: str) -> int:
    if date := _DATE.fullmatch(narrow(text)):
        try:
            return dt.date(*(int(part) for part in date.groups() if part)).toordinal()
        except ValueError:
            pass
    raise ValueError(f"{show(text)} is not a date such as 2024-07-17 or 20240717")


def _iso(day: int) -> str:
    return dt.date.fromordinal(day).isoformat()


def _flag(text: str) -> bool:
    if text not in ("0", "1"):
        raise ValueError(f"{show(text)} is not 0 or 1")
    return text == "1"


def _added(text: str) -> bool:
    if text not in ("1", "2"):
        raise ValueError(f"{show(text)} is not 1 (added) or 2 (removed)")
    return text == "1"
