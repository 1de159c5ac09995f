"""The Austrian bus driver scheduling problem of Kletzander, Mannelli Mazzoli, Musliu and Van Hentenryck."""

import json
from itertools import pairwise
from pathlib import Path
from typing import Any

from .common import File, Rows, each_once, grouped, read_lines, require

Leg = dict[str, int]
Spell = tuple[int, int]  # from, until


def read_austria_solution(path: File) -> list[list[int]]:
    """The legs of each duty of a `.solution.csv`, as 0-based positions."""
    duties = [[leg for leg, cell in enumerate(line.split(",")) if int(cell)] for line in read_lines(path)]
    return [legs for legs in duties if legs]


def check_austria(path: File, rows: Rows) -> list[int]:
    """Return [cost]."""
    data = json.loads(Path(path).read_text("utf-8"))
    legs = data["legs"]
    each_once("leg", (int(row["trip"]) for row in rows), range(len(legs)))
    cost = 0
    for duty, positions in grouped(rows, "duty", "trip").items():
        own = sorted((legs[int(position)] for position in positions), key=lambda leg: leg["start"])
        check_driving(f"duty {duty}", own)
        cost += duty_cost(f"duty {duty}", own, data)
    return [int(cost)]


def check_driving(duty: str, legs: list[Leg]) -> None:
    blocks = [legs[0]["end"] - legs[0]["start"]]
    gaps: list[int] = []
    for before, leg in pairwise(legs):
        gaps.append(leg["start"] - before["end"])
        if any(sum(gap >= least for gap in gaps) >= count for count, least in [(1, 30), (2, 20), (3, 15)]):
            blocks.append(0)
            gaps = []
        blocks[-1] += leg["end"] - leg["start"]
    require(max(blocks) <= 240, f"{duty}: drives {max(blocks)} in one block")
    require(sum(blocks) <= 540, f"{duty}: drives {sum(blocks)} in all")


def duty_cost(duty: str, legs: list[Leg], data: dict[str, Any]) -> int:
    start = legs[0]["start"] - data["extra"][str(legs[0]["startPos"])]["startWork"]
    end = legs[-1]["end"] + data["extra"][str(legs[-1]["endPos"])]["endWork"]
    require(end - start <= 840, f"{duty}: a span of {end - start}")

    rides = changes = splits = split_time = 0
    rests: list[Spell] = []
    early15 = False
    for before, leg in pairwise(legs):
        moves, changes_tour = before["endPos"] != leg["startPos"], before["tour"] != leg["tour"]
        distance = int(data["distances"][str(before["endPos"])][str(leg["startPos"])])
        gap, needed = leg["start"] - before["end"], distance if moves or changes_tour else 0
        require(gap >= needed, f"{duty}: {needed - gap} late for the leg at {leg['start']}")
        ride = distance if moves else 0
        rest = gap - ride
        rides += ride
        changes += changes_tour
        if rest >= 180:
            splits += 1
            split_time += rest
        elif rest >= 15:
            rests.append((before["end"], before["end"] + rest))
            early15 |= before["end"] <= start + 360 + split_time

    lengths = inside(rests, start, end)
    rested = early15 and max(lengths) >= 30
    unpaid = sum(part for part in inside(rests, start + 120, end - 120) if part >= 15)
    centred = any(part >= 30 for part in inside(rests, start + 180, end - 180))
    cap = 0 if not rested else 90 if centred else 60
    work = end - start - split_time - min(unpaid, cap)
    require(work <= 600, f"{duty}: works {work} in all")
    require(work < 360 or rested, f"{duty}: works {work} without a rest of 30 and an early one of 15")
    require(work <= 540 or sum(lengths) >= 45, f"{duty}: works {work} with rests of {sum(lengths)}")
    return 2 * max(work, 390) + end - start + rides + 30 * changes + 180 * splits


def inside(spells: list[Spell], low: int, high: int) -> list[int]:
    return [min(until, high) - max(since, low) for since, until in spells]
