"""Seeded inputs of any size. Each function writes a file and returns its path."""

import csv
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

TRIPS_PER_HUB = 500


class Stop(NamedTuple):
    name: str
    lat: float
    lon: float


def clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def write_csv(path: Path, header: str, rows: Iterable[Sequence[object]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])
    return path


def write_cities(path: Path, cities: int, seed: int = 1) -> Path:
    rng = random.Random(seed)
    rows = ([f"c{n}", rng.randrange(100_000), rng.randrange(100_000)] for n in range(cities))
    return write_csv(path, "name,x,y", rows)


def write_jobshop(path: Path, seed: int = 1) -> Path:
    """Each job visits every machine, in a random order."""
    rng = random.Random(seed)
    jobs, machines = rng.choice([10, 15, 20]), rng.choice([10, 15])
    rows = (
        " ".join(f"{machine} {rng.randint(1, 99)}" for machine in rng.sample(range(machines), machines))
        for _ in range(jobs)
    )
    path.write_text("\n".join([f"{jobs} {machines}", *rows, ""]), "utf-8")
    return path


def write_customers(path: Path, seed: int = 1) -> Path:
    """The depot and the customers are spread evenly over a square. A van serves about 5 to 15 of them."""
    rng = random.Random(seed)
    nodes = range(1, rng.randint(30, 150))
    lines = [
        f"TYPE : CVRP\nDIMENSION : {len(nodes)}\nEDGE_WEIGHT_TYPE : EUC_2D",
        f"CAPACITY : {rng.randint(75, 225)}",
        "NODE_COORD_SECTION",
        *(f"{node} {rng.randrange(100)} {rng.randrange(100)}" for node in nodes),
        "DEMAND_SECTION",
        *(f"{node} {rng.randint(1, 29) * (node > 1)}" for node in nodes),
        "DEPOT_SECTION\n1\n-1\nEOF\n",
    ]
    path.write_text("\n".join(lines), "utf-8")
    return path


def write_timetable(path: Path, trips: int, seed: int = 1) -> Path:
    """A day of buses that shuttle between hubs and outer stops. More trips make a wider region."""
    rng = random.Random(seed)
    hub_count = math.ceil(trips / TRIPS_PER_HUB)
    centre, spread = Stop("", 35.5, 137.0), 0.04 * math.sqrt(hub_count)
    hubs = [stop_near(rng, centre, spread, f"Hub {n + 1}") for n in range(hub_count)]
    runs = (run for route in count(1) for run in route_runs(rng, route, hubs[route % hub_count]))
    rows = (
        [f"{n:05}", clock(start), clock(end), a.name, b.name, a.lat, a.lon, b.lat, b.lon, f"R{route}"]
        for n, (start, end, a, b, route) in enumerate(sorted(islice(runs, trips)), 1)
    )
    return write_csv(path, "id,start,end,from_stop,to_stop,from_lat,from_lon,to_lat,to_lon,route", rows)


def stop_near(rng: random.Random, centre: Stop, degrees: float, name: str) -> Stop:
    return Stop(name, *(round(at + rng.uniform(-degrees, degrees), 5) for at in (centre.lat, centre.lon)))


def route_runs(rng: random.Random, route: int, hub: Stop) -> Iterator[tuple[int, int, Stop, Stop, int]]:
    outer = stop_near(rng, hub, 0.06, f"Terminus {route}")
    length, headway = rng.randint(20, 60), rng.choice([20, 30, 40, 60])
    for start in range(rng.randint(5 * 60, 7 * 60), rng.randint(19 * 60, 22 * 60), headway):
        back = start + length + rng.randint(3, 12)
        yield start, start + length, hub, outer, route
        yield back, back + length, outer, hub, route
