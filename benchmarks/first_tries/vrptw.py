"""Vehicle routing with time windows, in Solomon's format. Distances are truncated to one decimal."""

from math import isqrt
from pathlib import Path

COLUMNS = ("id", "x", "y", "demand", "ready", "due", "service")


def read(path):
    lines = [line.split() for line in Path(path).read_text().splitlines()[1:]]
    (vehicles, capacity), *nodes = [list(map(int, line)) for line in lines if line and line[0].isdigit()]
    assert [node[0] for node in nodes] == list(range(len(nodes))), "nodes must count from 0"
    return {
        "vehicles": vehicles,
        "capacity": capacity,
        "nodes": [dict(zip(COLUMNS, node, strict=False)) for node in nodes],
    }


def check(data, output):
    nodes, routes = data["nodes"], {}
    assert sorted(row["node"] for row in output["routes"]) == list(range(1, len(nodes))), "each customer once"
    for row in output["routes"]:
        routes.setdefault(row["route"], []).append(nodes[row["node"]])
    assert len(routes) <= data["vehicles"], "too many vehicles"
    total = 0  # distances and times are in tenths
    for name, route in routes.items():
        assert sum(node["demand"] for node in route) <= data["capacity"], f"route {name} is overloaded"
        now = 10 * nodes[0]["ready"]
        for a, b in zip(nodes[:1] + route, route + nodes[:1], strict=False):
            leg = isqrt(100 * ((a["x"] - b["x"]) ** 2 + (a["y"] - b["y"]) ** 2))
            total += leg
            now = max(now + 10 * a["service"] + leg, 10 * b["ready"])
            assert now <= 10 * b["due"], f"route {name} is late at node {b['id']}"
    return total / 10
