"""Matching the data's names to the spec's: by spelling, by alias, then by shape."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence

from heurdsl.data.request import Request
from heurdsl.data.wording import listed, quoted
from heurdsl.errors import DataError, nearest

# Any name of a group stands for any other. docs/data.md lists them.
ALIASES = (
    "n dimension nodes vertices cities",
    "dist distance distances distance_matrix edge_weight",
    "name names label labels city place node id 名前 名称",
    "id trip_id 便id 便番号",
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
    "lat latitude 緯度",
    "lon longitude lng long 経度",
    "x x_coord",
    "y y_coord",
    "demand demands",
    "weight weights",
    "profit profits",
    "capacity vehicle_capacity",
    "time_window time_windows",
    "service_time service_times",
)
_UNIT = re.compile(r"(?<=\S)\s*[(\[]([^()\[\]]*)[)\]]\s*$")


def fold(name: str) -> str:
    """Without case, width, spacing and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name[:200]).casefold()))


_GROUPS = [frozenset(map(fold, group.split())) for group in ALIASES]


def aliases(name: str) -> set[str]:
    folded = fold(name)
    return {folded}.union(*(group for group in _GROUPS if folded in group))


def split_unit(header: str) -> tuple[str, str]:
    """`Start (min)` gives `start` and `min`."""
    header = unicodedata.normalize("NFKC", header[:200])
    unit = _UNIT.search(header)
    return (fold(header[: unit.start()]), fold(unit[1])) if unit else (fold(header), "")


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


def lookalike(name: str, headers: Iterable[str]) -> str | None:
    """The header that was most likely meant as `name`."""
    by_fold = {fold(header): header for header in headers if fold(header)}
    own = fold(name)
    for folded, header in by_fold.items():
        if min(len(own), len(folded)) > 2 and (own in folded or folded in own):
            return header
    if close := nearest(own, by_fold):
        return by_fold[close]
    words = {header: set(map(fold, re.split(r"[\W_]+", header))) for header in by_fold.values()}
    return next((header for header in words if words[header] & aliases(name)), None)


def _where(headers: Sequence[str], keys: Collection[str]) -> list[int]:
    return [i for i, header in enumerate(headers) if header in keys]
