"""A GTFS feed as the table of one date's trips."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from heurdsl.base import limits
from heurdsl.base.errors import DataError
from heurdsl.data.conversion.scalars import parse_scalar
from heurdsl.data.conversion.times import parse_seconds
from heurdsl.data.formats.gtfs.calendar import services_on
from heurdsl.data.formats.gtfs.feed import Feed
from heurdsl.data.matching.columns import offer_columns
from heurdsl.data.request import Frame, Offers, Request
from heurdsl.data.wording import counted, listed, show

COLUMNS = (
    *("id", "start", "end", "route", "block"),
    *("from_stop", "from_name", "from_lat", "from_lon"),
    *("to_stop", "to_name", "to_lat", "to_lon"),
)


class _Call(NamedTuple):
    sequence: int
    row: int
    stop: str
    arrival: str
    departure: str
    on_demand: bool


@dataclass
class _Trip:
    id: str
    row: int
    service: str
    route: str
    block: str
    ends: list[_Call] = field(default_factory=list)  # the first call and the last
    repeats: list[range] = field(default_factory=list)  # departures in seconds, from frequencies.txt


def offer_trips(feed: Feed, request: Request) -> Offers:
    request.options_used.add("date")
    trips = _trips(feed)
    running = services_on(request.reading.date, feed, {trip.service for trip in trips.values()})
    trips = {name: trip for name, trip in trips.items() if trip.service in running}
    _add_ends(feed, trips)
    _add_repeats(feed, trips)
    stops = _Stops(feed)
    rows: list[tuple[Any, ...]] = []
    lines: list[int] = []
    untimed = []
    for trip in trips.values():
        if not trip.ends or trip.ends[0] is trip.ends[1] or any(call.on_demand for call in trip.ends):
            untimed.append(trip.id)
            continue
        ends = (*stops.describe(trip.ends[0]), *stops.describe(trip.ends[1]))
        for name, start, end in _runs(feed, trip):
            if start % 60 or end % 60:
                note = "times have seconds; starts are rounded down to the minute, and ends up"
                request.warn(f"{feed.source}: {note}", "seconds")
            # Repeated runs overlap, so one vehicle's block cannot hold them.
            rows.append(
                (name, start // 60, -(-end // 60), trip.route, "" if trip.repeats else trip.block, *ends)
            )
            lines.append(trip.row)
    if untimed:
        request.warn(
            f"{feed.source}: left out {counted(len(untimed), 'trip')} without two timed stops: "
            + listed(untimed, 5)
        )
    columns = [[row[at] for row in rows] for at in range(len(COLUMNS))]
    frame = Frame(
        feed.source,
        COLUMNS,
        columns,
        len(rows),
        lambda at: feed.place("trips.txt", lines[at]),
        service_day=True,
    )
    return offer_columns(frame, request)


def _trips(feed: Feed) -> dict[str, _Trip]:
    trips: dict[str, _Trip] = {}
    for row, (name, *rest) in feed.rows(
        "trips.txt", "trip_id", "service_id", optional=("route_id", "block_id")
    ):
        if name in trips:
            place = feed.place("trips.txt", row)
            raise DataError(f"{place}: the trip_id {show(name)} is already used by row {trips[name].row}")
        trips[name] = _Trip(name, row, rest[0], rest[1], rest[2])
    return trips


def _add_ends(feed: Feed, trips: dict[str, _Trip]) -> None:
    file = "stop_times.txt"
    optional = ("stop_id", "arrival_time", "departure_time", "start_pickup_drop_off_window")
    for row, (name, order, stop, arrival, departure, window) in feed.rows(
        file, "trip_id", "stop_sequence", optional=optional
    ):
        if trip := trips.get(name):
            sequence = feed.parse(_whole, order, file, row, "stop_sequence")
            call = _Call(sequence, row, stop, arrival, departure, bool(window))
            for end in trip.ends:
                if end.sequence == sequence and end[2:] != call[2:]:
                    place = feed.place(file, row)
                    raise DataError(
                        f"{place}: trip {show(name)} has stop_sequence {sequence} in row {end.row} too"
                    )
            if not trip.ends:
                trip.ends = [call, call]
            elif sequence < trip.ends[0].sequence:
                trip.ends[0] = call
            elif sequence > trip.ends[1].sequence:
                trip.ends[1] = call


def _add_repeats(feed: Feed, trips: dict[str, _Trip]) -> None:
    file, total = "frequencies.txt", 0
    if not feed.has(file):
        return
    for row, (name, first, last, headway) in feed.rows(
        file, "trip_id", "start_time", "end_time", "headway_secs"
    ):
        if trip := trips.get(name):
            start = feed.parse(_seconds, first, file, row, "start_time")
            end = feed.parse(_seconds, last, file, row, "end_time")
            step = feed.parse(_whole, headway, file, row, "headway_secs")
            if step <= 0:
                raise DataError(f"{feed.place(file, row)}, column `headway_secs`: {step} is not above 0")
            if end < start:
                raise DataError(f"{feed.place(file, row)}: it ends at {last}, before it starts at {first}")
            trip.repeats.append(range(start, end, step))
            total += len(trip.repeats[-1])
            if total > limits.STEPS:
                raise DataError(
                    f"{feed.place(file, row)}: it makes more than the limit of {limits.STEPS:,} trips"
                )


def _runs(feed: Feed, trip: _Trip) -> Iterator[tuple[str, int, int]]:
    """The id, start and end of each run of a trip."""
    first, last = trip.ends
    start = feed.parse(
        _seconds, first.departure or first.arrival, "stop_times.txt", first.row, "departure_time"
    )
    end = feed.parse(_seconds, last.arrival or last.departure, "stop_times.txt", last.row, "arrival_time")
    if not trip.repeats:
        yield trip.id, start, end
    for departures in trip.repeats:
        for at in departures:
            clock = f"{at // 3600:02}:{at // 60 % 60:02}" + (f":{at % 60:02}" if at % 60 else "")
            yield f"{trip.id}@{clock}", at, at + end - start


class _Stops:
    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        optional = ("stop_name", "stop_lat", "stop_lon", "parent_station")
        self.rows = {
            cells[0]: (row, cells) for row, cells in feed.rows("stops.txt", "stop_id", optional=optional)
        }

    def describe(self, call: _Call) -> tuple[str, str, float, float]:
        """The station's id and name, and the coordinates of the stop itself where it has some."""
        if call.stop not in self.rows:
            place = self.feed.place("stop_times.txt", call.row)
            raise DataError(f"{place}, column `stop_id`: {show(call.stop)} is not in stops.txt")
        row, (stop, name, lat, lon, parent) = self.rows[call.stop]
        if parent and parent in self.rows:
            parent_row, (_, parent_name, parent_lat, parent_lon, _) = self.rows[parent]
            name = parent_name or name
            if not (lat and lon):
                row, lat, lon = parent_row, parent_lat, parent_lon
        north = self.feed.parse(lambda text: _degrees(text, 90), lat, "stops.txt", row, "stop_lat")
        east = self.feed.parse(lambda text: _degrees(text, 180), lon, "stops.txt", row, "stop_lon")
        return parent or stop, name, north, east


def _whole(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 19 else int(parse_scalar("int", text))


def _seconds(text: str) -> int:
    return parse_seconds(text, "time")


def _degrees(text: str, largest: int) -> float:
    degrees = float(parse_scalar("float", text))
    if abs(degrees) > largest:
        raise ValueError(f"{show(text)} is not between -{largest} and {largest}")
    return degrees
