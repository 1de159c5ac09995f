"""Matching the data's names to the spec's: by spelling, by alias, then by shape."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.numerals import is_number
from heurdsl.data.conversion.scalars import plain
from heurdsl.data.request import Frame, Request, Style
from heurdsl.data.wording import listed, quoted

# docs/data.md lists both sets. In this one, any name of a group stands for any other.
SYNONYMS = (
    "n dimension nodes vertices cities",
    "dist distance distances distance_matrix edge_weight",
    "lat latitude 緯度",
    "lon longitude lng long 経度",
    "demand demands",
    "edges edge_data",
    "weight weights",
    "profit profits",
    "capacity vehicle_capacity",
    "time_window time_windows",
    "service service_time service_times",
    "ready ready_time",
    "due due_time due_date",
)
# These stand for the group's first name only: a spec's own `arrival` need not be an `end`.
ALIASES = (
    "name names label labels city place node id 名前 名称",
    "id trip trip_id cust_no 便id 便番号",
    "start start_time departure departure_time 出発時刻 発時刻",
    "end end_time arrival arrival_time 到着時刻 着時刻",
    "from_stop from from_stop_id origin start_stop 出発地 始発停留所",
    "to_stop to to_stop_id destination end_stop 到着地 終着停留所",
    "from_lat from_latitude start_lat",
    "from_lon from_longitude from_lng start_lon",
    "to_lat to_latitude end_lat",
    "to_lon to_longitude to_lng end_lon",
    "route route_id line 系統 路線",
    "block block_id",
    "x x_coord",
    "y y_coord",
)
_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "合計", "総計")
CLOSE = 0.75  # the likeness at which an unread header is worth a warning
_COMPARED = 200  # headers; comparing is slow, and a file may have thousands
_UNIT = re.compile(r"(?<=\S)\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_MINUTES = ("min", "mins", "minute", "minutes", "分")
_OTHER_UNITS = {"h": "h", "hr": "h", "hrs": "h", "hours": "h", "時間": "h"}
_OTHER_UNITS |= {"s": "s", "sec": "s", "secs": "s", "seconds": "s", "秒": "s"}
UNITS = {*_MINUTES, *_OTHER_UNITS} - {"h", "s"}  # in a row under the header; one letter may be a value


def fold(name: str) -> str:
    """Without case, width, spacing and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name[:200]).casefold()))


_GROUPS = {fold(name): group for group in SYNONYMS for name in group.split()}
_GROUPS |= {fold(group.split()[0]): group for group in ALIASES}


def aliases(name: str) -> set[str]:
    """The folded names under which data may hold the spec's `name`."""
    return {fold(name), *map(fold, _GROUPS.get(fold(name), "").split())}


def is_total(cell: object) -> bool:
    return isinstance(cell, str) and fold(cell) in _TOTALS


def split_unit(header: str) -> tuple[str, str]:
    """`Start (min)` gives `start` and `min`."""
    header = unicodedata.normalize("NFKC", header[:200])
    unit = _UNIT.search(header)
    return (fold(header[: unit.start()]), fold(unit[1])) if unit else (fold(header), "")


def with_unit(kind: str, cells: Sequence[Any], header: str, style: Style) -> tuple[Sequence[Any], Style]:
    """A header such as `start (min)` or `length [h]` says what bare numbers count."""
    unit = split_unit(header)[1] if kind in ("time", "duration") else ""
    if unit in _OTHER_UNITS:
        cells = [f"{cell}{_OTHER_UNITS[unit]}" if is_number(plain(cell)) else cell for cell in cells]
    return cells, replace(style, minutes=True) if unit in _MINUTES else style


def match_headers(
    names: Sequence[str], headers: Sequence[str], source: str, request: Request, table: str = ""
) -> dict[str, int]:
    """Each name's column, where it has one. Two equally good columns are an error."""
    found: dict[str, int] = {}
    folded = [fold(header) for header in headers]
    bare = [split_unit(header)[0] for header in headers]
    chosen = request.reading.columns
    for name in names:
        key = f"{table}.{name}" if f"{table}.{name}" in chosen else name
        if key in chosen:
            hits = _where(headers, {chosen[key]}) or _where(folded, {fold(chosen[key])} - {""})
            if len(hits) > 1:
                raise DataError(f"{source}: {len(hits)} columns are called {quoted(chosen[key])}")
            if hits:
                found[name] = hits[0]
                request.options_used.add(f"column {key}")
    for attempt in ("exact", "folded", "bare", "alias"):
        for name in names:
            if name in found:
                continue
            keys = {name} if attempt == "exact" else aliases(name) if attempt == "alias" else {fold(name)}
            spelt = headers if attempt == "exact" else folded if attempt == "folded" else bare
            hits = [i for i in _where(spelt, keys - {""}) if i not in found.values()]
            if attempt == "alias" and len(hits) > 1:  # `id` names a place only if nothing else does
                hits = [i for i in hits if bare[i] != "id"] or hits
            if len(hits) > 1:
                raise DataError(
                    f"{source}: {listed(headers[i] for i in hits)} could each be the column `{name}`; "
                    f"rename one, or choose with `--column {name}=HEADER`"
                )
            if hits:
                found[name] = hits[0]
    return found


def lookalike(name: str, headers: Sequence[str], least: float = 0.6) -> str | None:
    """The header that was most likely meant as `name`."""
    likeness, header = max(
        ((_likeness(name, header), header) for header in headers[:_COMPARED]), default=(0.0, None)
    )
    return header if likeness >= least else None


def warn_of_lookalikes(absent: Sequence[str], spare: Sequence[str], source: str, request: Request) -> None:
    """An optional column under another header would otherwise take its default in silence."""
    for name in absent:
        own = [h for h in spare[:_COMPARED] if max(absent, key=partial(_likeness, header=h)) == name]
        if header := lookalike(name, own, CLOSE):
            request.warn(
                f"{source}: there is no column `{name}`, and {quoted(header)} is not read; "
                f"if they are the same, add {column_option(name, header)}"
            )


def missing_column(name: str, frame: Frame, spare: Sequence[str], request: Request) -> str:
    sought = request.reading.columns.get(name, name)
    message = f"{frame.source}: there is no column {quoted(sought)}"
    if close := lookalike(sought, spare):
        return f"{message}; if {quoted(close)} is meant, add {column_option(name, close)}"
    headers = listed(filter(None, frame.headers)) or "none"
    return f"{message}; the headers are {headers}. Name the right one with `--column {name}=HEADER`"


def column_option(name: str, header: str) -> str:
    return quoted(f'--column "{name}={header}"' if " " in header else f"--column {name}={header}")


def _likeness(name: str, header: str) -> float:
    own, other = fold(name), fold(header)
    ratio = difflib.SequenceMatcher(None, own, other).ratio()
    if min(len(own), len(other)) > 2 and (own in other or other in own):
        return 0.9 + ratio / 10
    if aliases(name) & set(map(fold, re.split(r"[\W_]+", header))):
        return max(ratio, 0.85)
    return ratio


def _where(headers: Sequence[str], keys: Collection[str]) -> list[int]:
    return [i for i, header in enumerate(headers) if header in keys]
