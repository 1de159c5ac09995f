"""Who runs each route of a GTFS feed, and with what kind of vehicle."""

from __future__ import annotations

from collections import Counter

from heurdsl.base.errors import DataError
from heurdsl.data.formats.gtfs.feed import Feed
from heurdsl.data.matching.labels import spelling
from heurdsl.data.matching.names import fold
from heurdsl.data.request import Frame, Request
from heurdsl.data.wording import counted, joined, quoted, show
from heurdsl.model.inputs import TableInput

# By `route_type`. An extended type goes by its hundred, such as 700 for 704, unless it is listed itself.
_MODES = {
    "tram": (0, 900),
    "subway": (1, 400, 500, 600),
    "rail": (2, 100, 300),
    "bus": (3, 200, 700),
    "ferry": (4, 1000, 1200),
    "cable_tram": (5, 1701),
    "aerial_lift": (6, 1300),
    "funicular": (7, 1400),
    "trolleybus": (11, 800),
    "monorail": (12, 405),
    "air": (1100,),
    "taxi": (1500,),
}
_BY_TYPE = {number: mode for mode, numbers in _MODES.items() for number in numbers}


def read_routes(feed: Feed) -> dict[str, tuple[str, str]]:
    """Each route's agency and mode. Trips can do without them, so a fault here is only a warning."""
    routes: dict[str, tuple[str, str]] = {}
    try:
        agencies = (
            feed.rows("agency.txt", optional=("agency_id", "agency_name")) if feed.has("agency.txt") else ()
        )
        names = [id_ or name for _, (id_, name) in agencies]
        only = names[0] if len(names) == 1 else ""  # the routes of a single agency need not name it
        rows = feed.rows("routes.txt", "route_id", optional=("agency_id", "route_type"), distinct=True)
        for row, (route, agency, kind) in rows if feed.has("routes.txt") else ():
            described = agency or only, _mode(kind)
            if routes.setdefault(route, described) != described:
                feed.request.warn(
                    f"{feed.place('routes.txt', row)} is passed over: {show(route)} has an earlier row"
                )
    except DataError as error:
        feed.request.warn(f"{error}; so trips may have no `agency` and no `mode`")
    return routes


def warn_of_mixture(trips: Frame, request: Request) -> None:
    """Unless the user chose them, or the spec can tell them apart."""
    chosen = [*request.reading.where, *request.reading.columns.values()]
    chosen += [c.name for item in request.inputs if isinstance(item, TableInput) for c in item.columns]
    heeded = {fold(name.rpartition(".")[2]) for name in chosen}
    for column, plural in (("mode", "modes"), ("agency", "agencies")):
        counts = Counter(filter(None, trips.columns[trips.headers.index(column)])).most_common()
        if len({spelling(value) for value, _ in counts}) > 1 and column not in heeded:
            kinds = joined(f"{quoted(value)} ({counted(count, 'trip')})" for value, count in counts)
            option = f"{column}={counts[0][0]}"
            option = quoted(f'--where "{option}"' if " " in option else f"--where {option}")
            request.warn(f"{trips.source}: the trips mix {plural}: {kinds}; to keep one, add {option}")


def _mode(kind: str) -> str:
    if not (kind.isdecimal() and len(kind) < 9):
        return kind and "other"
    number = int(kind)
    return _BY_TYPE.get(number) or (_BY_TYPE.get(number // 100 * 100, "other") if number >= 100 else "other")
