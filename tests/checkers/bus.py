from itertools import pairwise

from .common import File, Rows, require
from .timetable import duties_of, read_timetable


def check_bus(
    path: File,
    rows: Rows,
    *,
    min_turnaround: int = 2,
    min_break: int = 30,
    max_stint: int = 240,
    max_driving: int = 540,
    min_day: int = 390,
    max_day: int = 720,
    paperwork: int = 25,
    day_starts: int = 180,
) -> list[int]:
    """The rules of OR-Tools' bus driver sample, in minutes. Return [duties, waiting]."""
    duties = duties_of(rows, read_timetable(path, day_starts))
    waiting = 0
    for duty, trips in duties.items():
        stints = [trips[0].end - trips[0].start]
        for before, trip in pairwise(trips):
            gap = trip.start - before.end
            require(gap >= min_turnaround, f"duty {duty}: a turnaround of {gap} before trip {trip.id}")
            if gap >= min_break:
                stints.append(0)
            stints[-1] += trip.end - trip.start
            waiting += gap
        day = trips[-1].end - trips[0].start + paperwork
        require(max(stints) <= max_stint, f"duty {duty}: drives {max(stints)} without a break")
        require(sum(stints) <= max_driving, f"duty {duty}: drives {sum(stints)} in all")
        require(min_day <= day <= max_day, f"duty {duty}: a day of {day}")
    return [len(duties), waiting]
