"""TSPLIB and VRPLIB files, and CSV files of named points."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from .common import File, read_csv, read_lines

Point = tuple[float, ...]


@dataclass(frozen=True)
class Network:
    names: list[str]
    distance: Callable[[int, int], int]  # between 0-based positions
    points: list[Point] = field(default_factory=list)
    demands: list[int] = field(default_factory=list)
    capacity: int = 0
    depot: int = 0

    def matrix(self) -> list[list[int]]:
        nodes = range(len(self.names))
        return [[0 if a == b else self.distance(a, b) for b in nodes] for a in nodes]

    def loop_length(self, nodes: list[int]) -> int:
        return sum(self.distance(a, b) for a, b in zip(nodes, nodes[1:] + nodes[:1], strict=True) if a != b)


def euclidean(a: Point, b: Point) -> int:
    return int(math.dist(a, b) + 0.5)


def geographic(a: Point, b: Point) -> int:
    lat_a, lon_a, lat_b, lon_b = (3.141592 * (int(v) + 5 * (v - int(v)) / 3) / 180 for v in (*a, *b))
    q1, q2, q3 = math.cos(lon_a - lon_b), math.cos(lat_a - lat_b), math.cos(lat_a + lat_b)
    return int(6378.388 * math.acos(((1 + q1) * q2 - (1 - q1) * q3) / 2) + 1)


METRICS: dict[str, Callable[[Point, Point], int]] = {
    "EUC_2D": euclidean,
    "CEIL_2D": lambda a, b: math.ceil(math.dist(a, b)),
    "ATT": lambda a, b: math.ceil(math.sqrt(((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) / 10)),
    "GEO": geographic,
}

LAYOUTS: dict[str, Callable[[int, int], bool]] = {
    "FULL_MATRIX": lambda row, column: True,
    "UPPER_ROW": lambda row, column: column > row,
    "UPPER_DIAG_ROW": lambda row, column: column >= row,
    "LOWER_DIAG_ROW": lambda row, column: column <= row,
}


def read_network(path: File) -> Network:
    if Path(path).suffix == ".csv":
        rows = read_csv(path)
        places = [(float(row["x"]), float(row["y"])) for row in rows]
        return Network([row["name"] for row in rows], lambda a, b: euclidean(places[a], places[b]), places)

    header, sections = read_parts(path)
    size, kind = int(header["DIMENSION"]), header["EDGE_WEIGHT_TYPE"]
    numbers = [float(word) for word in sections.get("NODE_COORD_SECTION", [])]
    points: list[Point] = list(zip(numbers[1::3], numbers[2::3], strict=True))
    weights = {}
    if kind == "EXPLICIT":
        listed = LAYOUTS[header["EDGE_WEIGHT_FORMAT"]]
        cells = [(a, b) for a in range(size) for b in range(size) if listed(a, b)]
        weights = dict(zip(cells, map(int, sections["EDGE_WEIGHT_SECTION"]), strict=True))

    def distance(a: int, b: int) -> int:
        if kind == "EXPLICIT":
            return weights[a, b] if (a, b) in weights else weights[b, a]
        return METRICS[kind](points[a], points[b])

    return Network(
        names=[str(node + 1) for node in range(size)],
        distance=distance,
        points=points,
        demands=[int(word) for word in sections.get("DEMAND_SECTION", [])[1::2]],
        capacity=int(header.get("CAPACITY", 0)),
        depot=int(sections.get("DEPOT_SECTION", ["1"])[0]) - 1,
    )


def read_parts(path: File) -> tuple[dict[str, str], dict[str, list[str]]]:
    """The header's values, and the words of each section."""
    header: dict[str, str] = {}
    sections: dict[str, list[str]] = {}
    words: list[str] = []
    for line in read_lines(path):
        if ":" in line:
            key, value = line.split(":", 1)
            header[key.strip()] = value.strip()
        elif line[0].isalpha():
            words = sections[line] = []
        else:
            words += line.split()
    return header, sections
