"""Routing with time windows, from Solomon's files or VRPLIB's. Distances are cut to one decimal."""

from math import isqrt
from typing import NamedTuple

from .common import File, Rows, each_once, grouped, read_lines, require
from .tsplib import read_network, read_parts


class Node(NamedTuple):
    id: int
    x: int
    y: int
    demand: int
    ready: int
    due: int
    service: int


def check_vrptw(path: File, rows: Rows) -> list[float]:
    """Return [length of all routes]. The first node is the depot."""
    header, _ = read_parts(path)
    vehicles, capacity, nodes = _vrplib(path) if "DIMENSION" in header else _solomon(path)
    matrix = read_network(path).matrix() if header.get("EDGE_WEIGHT_TYPE") == "EXPLICIT" else None

    def tenths(a: Node, b: Node) -> int:
        return (
            10 * matrix[a.id - 1][b.id - 1] if matrix else isqrt(100 * ((a.x - b.x) ** 2 + (a.y - b.y) ** 2))
        )

    depot, customers = nodes[0], {node.id: node for node in nodes[1:]}
    each_once("customer", (row["node"] for row in rows), customers)
    routes = grouped(rows, "route", "node")
    require(len(routes) <= vehicles, f"{len(routes)} routes for {vehicles} vehicles")
    length = 0
    for route, ids in routes.items():
        stops = [customers[id_] for id_ in ids]
        load = sum(stop.demand for stop in stops)
        require(load <= capacity, f"route {route} carries {load}, over {capacity}")
        leaves = 10 * depot.ready
        for before, stop in zip([depot, *stops], [*stops, depot], strict=True):
            length += tenths(before, stop)
            arrives = leaves + tenths(before, stop)
            require(arrives <= 10 * stop.due, f"route {route} reaches node {stop.id} at {arrives / 10}")
            leaves = max(arrives, 10 * stop.ready) + 10 * stop.service
    return [length / 10]


def _solomon(path: File) -> tuple[int, int, list[Node]]:
    lines = [list(map(int, line.split())) for line in read_lines(path)[1:] if line[0].isdigit()]
    (vehicles, capacity), *nodes = lines
    return vehicles, capacity, [Node(*node) for node in nodes]


def _vrplib(path: File) -> tuple[int, int, list[Node]]:
    header, sections = read_parts(path)
    size = int(header["DIMENSION"])

    def column(name: str, at: int, of: int, default: str = "0") -> list[int]:
        return [int(word) for word in sections.get(f"{name}_SECTION", [default] * size * of)[at::of]]

    columns = [
        range(1, size + 1),
        column("NODE_COORD", 1, 3),
        column("NODE_COORD", 2, 3),
        column("DEMAND", 1, 2),
        column("TIME_WINDOW", 1, 3),
        column("TIME_WINDOW", 2, 3),
        column("SERVICE_TIME", 1, 2, header.get("SERVICE_TIME", "0")),
    ]
    return int(header.get("VEHICLES", size)), int(header["CAPACITY"]), list(map(Node, *columns))
