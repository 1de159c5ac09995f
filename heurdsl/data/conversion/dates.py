"""Times that come with a date or a time zone, as times on one clock from one midnight."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.numerals import narrow
from heurdsl.data.conversion.scalars import is_blank, plain
from heurdsl.data.conversion.times import clock_seconds, parse_seconds
from heurdsl.data.request import Request
from heurdsl.data.wording import show

Place = Callable[[int], str]
_DAY = 86_400  # seconds
_DATED = re.compile(r"(\d{1,4})([-/.年])(\d\d?)[-/.月](\d{1,4})(?:日 ?|T|,? +)(.+)", re.ASCII)
_ZONED = re.compile(r"(.+?) ?(?:Z|UTC|GMT|(?:UTC|GMT)?([+-])([01]\d)(?::?([0-5]\d))?)", re.ASCII)
# Without a date, 6:10-07:00 is more likely a period than a time in a zone.
_ZONED_ALONE = re.compile(r".*(Z|UTC|GMT|\+\d\d:\d\d|:\d\d:\d\d-\d\d:\d\d)", re.ASCII)


class _Moment(NamedTuple):
    day: dt.date | None
    seconds: int
    offset: int | None  # from UTC, in seconds
    other_day: dt.date | None = None  # if its day and month may be the other way round
    order: str = ""  # "dm" or "md", if a date written so shows which


def without_spreadsheet_dates(cells: Sequence[object], among_times: bool = False) -> Sequence[object]:
    """Libraries give a spreadsheet's 27:15 as 03:15 on its calendar's first day. Only among plain times
    does such a date mean this: pandas also puts every time that it parses on 1900-01-01."""
    spans = {at: span for at, cell in enumerate(cells) if (span := _since_epoch(cell)) is not None}
    if not spans or not (among_times or len(spans) < sum(not is_blank(cell) for cell in cells)):
        return cells
    return [spans.get(at, cell) for at, cell in enumerate(cells)]


def on_one_clock(columns: list[Sequence[object]], places: Sequence[Place], request: Request) -> bool:
    """Change a table's columns of times to count from its first midnight, in the zone of the first time
    that has one. True if they have more than one date."""
    clocks = any(isinstance(cell, dt.time) for column in columns for cell in column)
    columns[:] = [without_spreadsheet_dates(cells, clocks and at > 0) for at, cells in enumerate(columns)]
    moments = {
        (at, row): moment
        for row, cells in enumerate(zip(*columns, strict=True))
        for at, cell in enumerate(cells)
        if (moment := _moment(cell))
    }
    if not moments:
        return False
    orders = {moment.order for moment in moments.values()} - {""}
    days = {moment.day for moment in moments.values() if moment.day}
    seconds = {}
    for (at, row), moment in moments.items():
        day = moment.day
        if len(orders) > 1 or (moment.other_day and not orders and len(days) > 1):
            said = f"{places[at](row)}: {show(columns[at][row])}"
            raise DataError(f"{said} may have the day or the month first; write dates as 2024-07-17")
        if moment.other_day and orders == {"md"}:
            day = moment.other_day
        if request.offset is None:
            request.offset = moment.offset
        shift = 0 if moment.offset is None or request.offset is None else request.offset - moment.offset
        if shift and "zones" not in request.warnings:
            said = f"{places[at](row)}: {show(columns[at][row])} has another offset than the first time"
            clock = dt.timezone(dt.timedelta(seconds=request.offset or 0))
            request.warn(f"{said}; all times are put on that one's clock, {clock}", "zones")
        seconds[at, row] = moment.seconds + shift + (day.toordinal() * _DAY if day else 0)
    midnights = {seconds[key] // _DAY for key, moment in moments.items() if moment.day}
    first, changed = min(midnights, default=0) * _DAY, [list(column) for column in columns]
    for (at, row), count in seconds.items():
        since = count - first if moments[at, row].day else count if count >= 0 else count % _DAY
        changed[at][row] = dt.timedelta(seconds=since)
    columns[:] = changed
    return len(midnights) > 1


def _since_epoch(cell: object) -> dt.timedelta | None:
    if isinstance(cell, str) and not cell.startswith(("1899", "190")):
        return None
    moment = _moment(cell)
    if moment and moment.day:
        for epoch in (dt.date(1899, 12, 31), dt.date(1899, 12, 30), dt.date(1904, 1, 1)):
            if 0 <= (moment.day - epoch).days < 10:
                return moment.day - epoch + dt.timedelta(seconds=moment.seconds)
    return None


def _moment(cell: object) -> _Moment | None:
    """None for a plain time, and for what is no time at all."""
    if isinstance(cell, str):
        try:
            return _parsed(narrow(cell).upper()) if 5 < len(cell) < 60 else None
        except ValueError:
            return None
    cell = plain(cell)
    if not isinstance(cell, dt.datetime | dt.time) or cell != cell:  # pandas' NaT is a datetime
        return None
    offset = None if (span := cell.utcoffset()) is None else round(span.total_seconds())
    if isinstance(cell, dt.datetime):
        return _Moment(cell.date(), clock_seconds(cell.time()), offset)
    return None if offset is None else _Moment(None, clock_seconds(cell), offset)


def _parsed(text: str) -> _Moment | None:
    dated = _DATED.fullmatch(text)
    if not (dated or _ZONED_ALONE.fullmatch(text)):
        return None
    time, offset = dated[5] if dated else text, None
    if zoned := _ZONED.fullmatch(time):
        minutes = 60 * int(zoned[3] or 0) + int(zoned[4] or 0)
        time, offset = zoned[1], minutes * (-60 if zoned[2] == "-" else 60)
    seconds = parse_seconds(time, "time")
    if not dated:
        return _Moment(None, seconds, offset)
    a, b, c = int(dated[1]), int(dated[3]), int(dated[4])
    if len(dated[1]) == 4:
        return _Moment(dt.date(a, b, c), seconds, offset)
    if len(dated[4]) != 4:
        return None  # 26/03/02 may begin with the year, too
    if dated[2] == "." or a == b:
        return _Moment(dt.date(c, b, a), seconds, offset)
    if max(a, b) > 12:
        return _Moment(dt.date(c, min(a, b), max(a, b)), seconds, offset, order="dm" if a > b else "md")
    return _Moment(dt.date(c, b, a), seconds, offset, dt.date(c, a, b))
