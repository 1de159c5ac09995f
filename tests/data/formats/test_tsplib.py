import numpy as np
import pytest

from heurdsl.base import limits
from heurdsl.model.inputs import Column, TableInput, ValueInput
from heurdsl.model.values import METRICS, Distances

VRP = """NAME : small
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
DEMAND_SECTION
1 4
2 0
3 5
DEPOT_SECTION
2
-1
EOF
"""
NODES = (("nodes",),)


@pytest.mark.parametrize(
    ("kind", "a", "b", "distance"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("MAN_2D", "0 0", "1.3 -2.3", 4),
        ("MAN_3D", "0 0 0", "1 2 3", 6),
        ("MAX_2D", "0 0", "1 -2.5", 3),
        ("MAX_3D", "0 0 0", "1 2 7", 7),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("ATT", "0 0", "10 0", 4),
        ("GEO", "0 0", "0.30 0", 56),
        ("GEO", "0 0", "-0.90 0", 167),
        ("XRAY1", "1 0 0", "359 1 1.5", 200),
        ("XRAY2", "0 0 0", "2.5 1.5 1.15", 200),
    ],
)
def test_distance_types(load, file, monkeypatch, kind, a, b, distance):
    path = file("t.tsp", f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {a}\n2 {b}")
    assert load("tsp", path).values["dist"].tolist() == [[0, distance], [distance, 0]]
    monkeypatch.setattr(limits, "STORED_DISTANCES", 1)
    dist = load("tsp", path).values["dist"]
    if not kind.startswith("XRAY"):
        assert dist.metric in METRICS and (dist.between(1, 0), dist.between(1, 1)) == (distance, 0)
    assert isinstance(dist, np.ndarray if kind.startswith("XRAY") else Distances)


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "99 1 2 3 1 99 4 5 2 4 99 6 3 5 6 99"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4\n3 5 6.0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_matrix_layouts(load, file, layout, numbers):
    text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
    values = load("tsp", file("t.tsp", text + numbers)).values
    assert values["dist"].tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    assert values["name"].tolist() == [1, 2, 3, 4] and type(values["name"][0]) is int


@pytest.mark.parametrize(
    "text",
    [
        VRP,
        VRP.lower(),
        VRP.replace("SECTION", "SECTION :"),
        VRP.replace("CAPACITY : 10\n", "").replace("EOF", "CAPACITY: 10"),
        VRP.replace("-1\nEOF\n", ""),
        VRP.replace(" : ", " ").replace(" ", "\t").replace("\n", " \r\n\r\n"),
        VRP.replace("1 4\n2 0\n3 5", "3 5\n1 4\n2 0"),
        "# remark\n" + VRP,
    ],
)
def test_files_as_found_in_the_wild(load, file, text):
    bound = load("cvrp", file("instance", text))
    values = bound.values
    assert (values["demand"].tolist(), values["capacity"], values["depot"]) == ([4, 0, 5], 10, 1)
    assert values["dist"][0].tolist() == [0, 5, 10] and values["y"].tolist() == [0, 4, 8]
    assert not bound.warnings


def test_geo_places_are_drawn_in_degrees(load, file):
    text = "DIMENSION: 1\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 10.30 -20.15"
    values = load("tsp", file("t.tsp", text)).values
    assert (values["x"][0], values["y"][0]) == pytest.approx((-20.25, 10.5))


def test_what_the_spec_does_not_read_is_named(load, file):
    path = file("t.vrp", VRP.replace("EOF", "DISTANCE: 50\nFIXED_EDGES_SECTION\n1 3\n-1"))
    (warning,) = load("tsp", path).warnings
    assert (
        "not read `CAPACITY`, `DISTANCE`, `DEMAND_SECTION`, `DEPOT_SECTION`, `FIXED_EDGES_SECTION`" in warning
    )


def test_a_spec_with_its_own_names(load, file):
    extras = "DISTANCE: 50\nFIXED_EDGES_SECTION\n1 3\n-1\nTIME_WINDOW_SECTION\n1 0 9\n2 1 8\n3 2 7"
    inputs = [
        ValueInput("nodes", "int"),
        ValueInput("cost", "int", NODES * 2),
        ValueInput("Q", "int"),
        ValueInput("distance", "int"),
        ValueInput("time_windows", "time", (*NODES, (2,))),
        ValueInput("depots", "int", lists=1),
        TableInput("fixed_edges", (Column("a", "int"), Column("b", "int"))),
        TableInput("shops", (Column("id", "label"), Column("demand", "int"))),
    ]
    bound = load(inputs, file("t.vrp", VRP.replace("EOF", extras)))
    values = bound.values
    assert (values["Q"], values["distance"], values["cost"][0, 2], values["depots"]) == (10, 50, 10, [1])
    assert values["time_windows"].tolist() == [[0, 9], [1, 8], [2, 7]]
    assert values["fixed_edges"].columns == {"a": [0], "b": [2]}
    assert values["shops"].columns == {"id": [1, 2, 3], "demand": [4, 0, 5]}
    assert bound.warnings == ["t.vrp: `CAPACITY` is read as the input `Q`, by its shape"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("EUC_2D", "EUC2D", "(EDGE_WEIGHT_TYPE) `EUC2D` is unknown; did you mean `EUC_2D`?"),
        ("DIMENSION : 3", "DIMENSION : 4", "line 6: NODE_COORD_SECTION has 3 nodes, but DIMENSION is 4"),
        ("DIMENSION : 3", "DIMENSION : 2000000000", "2,000,000,000 nodes; the limit is"),
        ("DIMENSION : 3\n", "", "it has no DIMENSION"),
        ("2 3 4", "2 3", "line 8: NODE_COORD_SECTION has 2 numbers on this line, not 3"),
        ("2 3 4", "2 3,5 4", "line 8: NODE_COORD_SECTION has a bad value: '3,5' is not a number"),
        ("2 3 4", "1 3 4", "line 8: NODE_COORD_SECTION has node 1 twice"),
        ("3 5", "4 5", "line 13: DEMAND_SECTION has the unknown node 4"),
        ("2\n-1", "1 2\n-1", "DEPOT_SECTION has 2 depots, but the spec takes one"),
        ("CVRP", "TOUR", "it is a TSPLIB tour, not a problem"),
        ("CAPACITY : 10\n", "", "there is nothing for `capacity`; add `capacity=VALUE`"),
        ("CAPACITY : 10", "VEHICLES : 10", "there is nothing for `capacity`"),
        ("EOF", "CAPACITY : 11", "CAPACITY is given twice"),
        (VRP, "Route #1: 2 3\nCost 20", "it is a solution, not a problem"),
        (VRP, "hello", "it is not a TSPLIB file"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named(refusal, file, old, new, message):
    assert message in refusal("cvrp", file("t.vrp", VRP.replace(old, new)))


def test_a_wrong_count_of_distances(refusal, file):
    text = (
        "DIMENSION: {}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2"
    )
    assert "has 2 numbers, but UPPER_ROW with DIMENSION 3 needs 3" in refusal(
        "tsp", file("t", text.format(3))
    )
    assert "the limit is 100,000,000" in refusal("tsp", file("t", text.format(20_000)))
