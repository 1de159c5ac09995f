"""Trips from a CSV file or a zipped GTFS feed, with times in minutes."""

import csv
import datetime
import io
import math
import zipfile
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from .common import File, Rows, each_once, grouped, read_csv

DAY = 24 * 60
WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]


class Stop(NamedTuple):
    id: str
    place: tuple[float, float] | None  # latitude and longitude


class Trip(NamedTuple):
    start: int
    end: int
    id: str
    origin: Stop
    destination: Stop
    block: str


def duties_of(rows: Rows, trips: list[Trip]) -> dict[Any, list[Trip]]:
    """Each duty's trips in time order, having checked that every trip is in one duty."""
    by_id = {trip.id: trip for trip in trips}
    each_once("trip", (str(row["trip"]) for row in rows), by_id)
    return {duty: sorted(by_id[str(i)] for i in ids) for duty, ids in grouped(rows, "duty", "trip").items()}


def minutes(clock: str) -> float:
    return sum(int(part) * unit for part, unit in zip(clock.split(":"), (3600, 60, 1), strict=False)) / 60


def stop_of(name: str, latitude: str | None, longitude: str | None) -> Stop:
    place = (float(latitude), float(longitude)) if latitude and longitude else None
    return Stop(name, None if place == (0, 0) else place)


def read_timetable(path: File, day_starts: int = 180) -> list[Trip]:
    trips = []
    for row in read_csv(path):
        start, end = int(minutes(row["start"])), int(minutes(row["end"]))
        start += DAY if start < day_starts else 0
        end += DAY if end < start else 0
        origin, destination = (
            stop_of(row.get(f"{side}_stop", ""), row.get(f"{side}_lat"), row.get(f"{side}_lon"))
            for side in ("from", "to")
        )
        trips.append(Trip(start, end, row["id"], origin, destination, row.get("block", "")))
    return trips


def read_gtfs(path: File, date: str | datetime.date) -> list[Trip]:
    with zipfile.ZipFile(path) as feed:
        if table(feed, "frequencies"):
            raise NotImplementedError("GTFS gives no ids to the trips that `frequencies` repeats")
        services = services_on(feed, datetime.date.fromisoformat(str(date)))
        running = {row["trip_id"]: row for row in table(feed, "trips") if row["service_id"] in services}
        stops = {row["stop_id"]: row for row in table(feed, "stops")}
        calls = defaultdict(list)
        for row in table(feed, "stop_times"):
            if row["trip_id"] in running:
                calls[row["trip_id"]].append(row)

    def station(call: Mapping[str, str]) -> Stop:
        row = stops[call["stop_id"]]
        return stop_of(row.get("parent_station") or row["stop_id"], row["stop_lat"], row["stop_lon"])

    trips = []
    for name, rows in calls.items():
        first, *_, last = sorted(rows, key=lambda row: int(row["stop_sequence"]))
        start, end = math.floor(minutes(first["departure_time"])), math.ceil(minutes(last["arrival_time"]))
        trips.append(Trip(start, end, name, station(first), station(last), running[name].get("block_id", "")))
    return trips


def services_on(feed: zipfile.ZipFile, date: datetime.date) -> set[str]:
    day = f"{date:%Y%m%d}"
    services = {
        row["service_id"]
        for row in table(feed, "calendar")
        if row["start_date"] <= day <= row["end_date"] and row[WEEKDAYS[date.weekday()]] == "1"
    }
    for row in table(feed, "calendar_dates"):
        if row["date"] == day:
            (services.add if row["exception_type"] == "1" else services.discard)(row["service_id"])
    return services


def table(feed: zipfile.ZipFile, name: str) -> list[dict[str, str]]:
    if f"{name}.txt" not in feed.namelist():
        return []
    return list(csv.DictReader(io.StringIO(feed.read(f"{name}.txt").decode("utf-8-sig"), newline="")))
