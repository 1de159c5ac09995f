"""Where the stops of a GTFS feed are."""

from __future__ import annotations

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.scalars import parse_scalar
from heurdsl.data.formats.gtfs.feed import Feed
from heurdsl.data.wording import show


class Stops:
    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._rows: dict[str, tuple[int, list[str]]] = {}
        self._doubtful: dict[str, str] = {}  # the fault of each id that stands for two places
        optional = ("stop_name", "stop_lat", "stop_lon", "parent_station")
        for row, cells in feed.rows("stops.txt", "stop_id", optional=optional, distinct=True):
            if earlier := self._rows.get(cells[0]):
                fault = (
                    f"{feed.place('stops.txt', row)}: the stop_id {show(cells[0])} is in row {earlier[0]} too"
                )
                if _whereabouts(cells) != _whereabouts(earlier[1]):
                    self._doubtful[cells[0]] = f"{fault}, at another place; give each place its own id"
                feed.request.warn(f"{fault}; the later row holds", "stops twice")
            self._rows[cells[0]] = row, cells

    def describe(self, stop: str, call: int) -> tuple[str, str, float, float]:
        """The station's id and name, and the coordinates of the stop itself where it has some.
        `call` is a row of stop_times.txt."""
        if stop not in self._rows:
            place = self._feed.place("stop_times.txt", call)
            raise DataError(f"{place}, column `stop_id`: {show(stop)} is not in stops.txt")
        row, (_, name, lat, lon, parent) = self._row(stop)
        if parent and parent in self._rows:
            name = self._rows[parent][1][1] or name
            if not (lat and lon):
                row, (_, _, lat, lon, _) = self._row(parent)
        north = self._feed.parse(lambda text: _degrees(text, 90), lat, "stops.txt", row, "stop_lat")
        east = self._feed.parse(lambda text: _degrees(text, 180), lon, "stops.txt", row, "stop_lon")
        return parent or stop, name, north, east

    def _row(self, stop: str) -> tuple[int, list[str]]:
        if stop in self._doubtful:
            raise DataError(self._doubtful[stop])
        return self._rows[stop]


def _whereabouts(cells: list[str]) -> tuple[object, ...]:
    """To about ten metres, as two copies of a stop may be rounded differently."""
    try:
        return round(float(cells[2]), 4), round(float(cells[3]), 4), cells[4]
    except ValueError:
        return tuple(cells[2:])


def _degrees(text: str, largest: int) -> float:
    degrees = float(parse_scalar("float", text.replace(",", ".")))
    if abs(degrees) > largest:
        raise ValueError(f"{show(text)} is not between -{largest} and {largest}")
    return degrees
