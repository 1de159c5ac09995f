"""A GTFS feed as the table of one date's trips."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from heurdsl.base import limits
from heurdsl.base.errors import DataError
from heurdsl.data.conversion.scalars import parse_scalar
from heurdsl.data.conversion.times import parse_seconds
from heurdsl.data.formats.gtfs.calendar import services_on
from heurdsl.data.formats.gtfs.feed import Feed
from heurdsl.data.formats.gtfs.routes import read_routes, warn_of_mixture
from heurdsl.data.formats.gtfs.stops import Stops
from heurdsl.data.matching.columns import offer_columns
from heurdsl.data.matching.rows import keep_rows
from heurdsl.data.request import Frame, Offers, Request, rank
from heurdsl.data.wording import counted, listed, show

COLUMNS = (
    *("id", "start", "end", "route", "block", "agency", "mode"),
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

    def is_timed(self) -> bool:
        """Whether it has two stops, and a time at its first and its last."""
        timed = all((call.arrival or call.departure) and not call.on_demand for call in self.ends)
        return timed and bool(self.ends) and self.ends[0] is not self.ends[1]


def offer_trips(feed: Feed, request: Request) -> Offers:
    request.options_used.add("date")
    trips = _trips(feed)
    running = services_on(request.reading.date, feed, {trip.service for trip in trips.values()})
    trips = {name: trip for name, trip in trips.items() if trip.service in running}
    _add_ends(feed, trips)
    _add_repeats(feed, trips)
    stops, routes = Stops(feed), read_routes(feed)
    rows: list[tuple[object, ...]] = []
    lines: list[int] = []
    untimed = []
    for trip in trips.values():
        if not trip.is_timed():
            untimed.append(trip.id)
            continue
        ends = [cell for call in trip.ends for cell in stops.describe(call.stop, call.row)]
        # Repeated runs overlap, so one vehicle's block cannot hold them.
        line = (trip.route, "" if trip.repeats else trip.block, *routes.get(trip.route, ("", "")))
        for name, start, end in _runs(feed, trip):
            if start % 60 or end % 60:
                note = "times have seconds; starts are rounded down to the minute, and ends up"
                request.warn(f"{feed.source}: {note}", "seconds")
            rows.append((name, start // 60, -(-end // 60), *line, *ends))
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
    table = next((item.name for item in request.wanted if rank(item) is None), "")
    warn_of_mixture(keep_rows(frame, table, request.trial()), request)
    return offer_columns(frame, request)


def _trips(feed: Feed) -> dict[str, _Trip]:
    trips: dict[str, _Trip] = {}
    for row, (name, *rest) in feed.rows(
        "trips.txt", "trip_id", "service_id", optional=("route_id", "block_id"), distinct=True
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
        file, "trip_id", "start_time", "end_time", "headway_secs", distinct=True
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


def _whole(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 19 else int(parse_scalar("int", text))


def _seconds(text: str) -> int:
    return parse_seconds(text, "time")
