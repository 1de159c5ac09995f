import datetime
import math
from itertools import pairwise
from typing import Any

from .common import File, Rows, require
from .timetable import Stop, duties_of, read_gtfs, read_timetable

EARTH_RADIUS_KM = 6371


def check_japan(
    path: File, rows: Rows, date: str | datetime.date | None = None, *, change_cost: int = 60, **limits: Any
) -> list[int]:
    """Return [duties, minutes lost]. `limits` are those of `japanese_duties`."""
    duties = japanese_duties(path, rows, date, **limits)
    lost = (duty["gaps"] + duty["travel_back"] + change_cost * duty["changes"] for duty in duties.values())
    return [len(duties), sum(lost)]


def japanese_duties(
    path: File,
    rows: Rows,
    date: str | datetime.date | None = None,
    *,
    sign_on: int = 10,
    sign_off: int = 10,
    detour: float = 1.3,
    speed_kmh: float = 20,
    unknown_travel: int = 30,
    change_time: int = 5,
    travel_back: bool = True,
    min_break: int = 10,
    max_span: int = 780,
    max_driving: int = 540,
    max_stint: int = 240,
    stint_breaks: int = 30,
    work_breaks: tuple[tuple[int, int], ...] = ((360, 45), (480, 60)),
    day_starts: int = 180,
) -> dict[Any, dict[str, int]]:
    """Japan's daily rules, in minutes, on a CSV file or, with a date, a GTFS zip. Return each duty's figures.

    Each of `work_breaks` is an amount of work and the breaks that are due above it.
    """

    def travel(a: Stop, b: Stop) -> int:
        if a.id == b.id:
            return 0
        if a.place is None or b.place is None:
            return unknown_travel
        return math.ceil(haversine_km(a.place, b.place) * detour / speed_kmh * 60)

    figures = {}
    duties = duties_of(rows, read_gtfs(path, date) if date else read_timetable(path, day_starts))
    for duty, trips in duties.items():
        stints = [trips[0].end - trips[0].start]
        breaks = interruptions = changes = 0
        for before, trip in pairwise(trips):
            idle = rest = trip.start - before.end - travel(before.destination, trip.origin)
            if len({before.block, trip.block} - {""}) == 2:
                changes += 1
                rest -= change_time
            require(rest >= 0, f"duty {duty}: {-rest} late for trip {trip.id}")
            breaks += rest if rest >= min_break else 0
            interruptions += idle if idle >= min_break else 0
            if interruptions >= stint_breaks:
                stints.append(0)
                interruptions = 0
            stints[-1] += trip.end - trip.start
        back = travel(trips[-1].destination, trips[0].origin) if travel_back else 0
        on, off = trips[0].start - sign_on, trips[-1].end + back + sign_off
        work = off - on - breaks
        require(max(stints) <= max_stint, f"duty {duty}: drives {max(stints)} without enough interruption")
        require(sum(stints) <= max_driving, f"duty {duty}: drives {sum(stints)} in all")
        require(off - on <= max_span, f"duty {duty}: a span of {off - on}")
        for above, due in work_breaks:
            require(work <= above or breaks >= due, f"duty {duty}: works {work} with breaks of {breaks}")
        figures[duty] = {
            "sign_on": on,
            "sign_off": off,
            "driving": sum(stints),
            "breaks": breaks,
            "changes": changes,
            "travel_back": back,
            "gaps": trips[-1].end - trips[0].start - sum(stints),
        }
    return figures


def haversine_km(a: tuple[float, float], b: tuple[float, float]) -> float:
    lat_a, lon_a, lat_b, lon_b = map(math.radians, (*a, *b))
    north, east = math.sin((lat_b - lat_a) / 2), math.sin((lon_b - lon_a) / 2)
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(north**2 + math.cos(lat_a) * math.cos(lat_b) * east**2))
