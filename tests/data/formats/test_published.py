"""The public benchmark files, as published."""

import csv

import pytest

from heurdsl.model.values import Distances


@pytest.fixture
def best(shared):
    with open(shared / "best.csv") as file:
        return {row["file"]: float(row["best"]) for row in csv.DictReader(file)}


def files(shared, pattern):
    found = sorted(shared.glob(pattern))
    assert found, f"no file matches {pattern}"
    return found


def length(dist, tour):
    return sum(dist[a, b] for a, b in zip(tour, tour[1:] + tour[:1], strict=True))


def test_optimal_tours_have_their_published_length(shared, best, load):
    for path in files(shared, "tsplib/*.opt.tour"):
        name = "tsplib/" + path.name.replace(".opt.tour", ".tsp")
        words = path.read_text().split("TOUR_SECTION")[1].split()
        tour = [int(word) - 1 for word in words if word.isdigit()]
        assert length(load("tsp", shared / name).values["dist"], tour) == best[name], name


def test_routing_solutions_have_their_published_cost(shared, best, load):
    for path in files(shared, "cvrp/*.sol"):
        bound = load("cvrp", path.with_suffix(".vrp"))
        lines = [line for line in path.read_text().splitlines() if line.startswith("Route")]
        routes = [[bound.values["depot"], *map(int, line.split(":")[1].split())] for line in lines]
        assert sum(length(bound.values["dist"], route) for route in routes) == best[f"cvrp/{path.stem}.vrp"]
        assert max(bound.values["demand"][route].sum() for route in routes) <= bound.values["capacity"]
        assert not bound.warnings


@pytest.mark.parametrize(
    ("spec", "pattern"),
    [
        ("tsp", "tsplib/*tsp"),
        ("jobshop", "jobshop/*"),
        ("bins", "binpacking/*"),
        ("knapsack", "knapsack/*"),
        ("coloring", "coloring/*"),
        ("bus", "bus/*"),
        ("japan", "bus/*"),
        ("austria", "bus_austria/*.json"),
    ],
)
def test_every_file_reads_without_needless_warnings(shared, load, spec, pattern):
    for path in files(shared, pattern):
        warnings = load(spec, path).warnings
        assert ("FIXED_EDGES_SECTION" in warnings[0]) if path.stem == "linhp318" else not warnings


def test_published_knapsack_solutions_have_their_profit(shared, best, load):
    for path in files(shared, "knapsack/*"):
        values = load("knapsack", path).values
        assert values["published"] @ values["items"].columns["profit"] == best[f"knapsack/{path.name}"]


def test_a_large_instance_is_not_stored_as_a_matrix(shared, load):
    dist = load("tsp", shared / "tsplib/usa13509.tsp").values["dist"]
    assert isinstance(dist, Distances) and len(dist) == 13509


def test_edges_listed_twice_count_once(shared, load):
    assert len(load("coloring", shared / "coloring/anna.col").values["edges"]) == 493


@pytest.mark.parametrize(
    ("name", "date", "trips", "blocks"),
    [("kart", "2024-07-17", 256, 27), ("marin", "2026-04-22", 624, 65), ("unobus", "2019-09-25", 331, 0)],
)
def test_gtfs_feeds_have_their_trips(shared, load, name, date, trips, blocks):
    table = load("japan", shared / f"gtfs/{name}.zip", date=date).values["trips"]
    assert (len(table), len(set(table.columns["block"]) - {""})) == (trips, blocks)
