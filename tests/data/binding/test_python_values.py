import datetime as dt
import pickle
import subprocess
import sys
from collections import namedtuple
from pathlib import Path

import numpy as np
import pytest

from heurdsl.model.inputs import Column, TableInput, ValueInput

MATRIX = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
ROWS = [{"id": "b", "start": "6:00", "end": 400}, {"id": 7, "start": dt.time(5), "end": 330}]
SORTED = {"id": ["7", "b"], "start": [300, 360], "end": [330, 400]}
Trip = namedtuple("Trip", "end id start")


@pytest.mark.parametrize(
    "data", [{"dist": MATRIX}, {"dist": MATRIX, "n": 3}, MATRIX, np.array(MATRIX, float), [{"dist": MATRIX}]]
)
def test_a_matrix_alone_gives_size_labels_and_defaults(load, data):
    values = load("tsp", data).values
    assert values["n"] == 3 and values["dist"].tolist() == MATRIX and values["dist"].dtype == np.int64
    assert values["name"].tolist() == [0, 1, 2] and values["name"].dtype == object
    assert values["x"].tolist() == [0, 0, 0] and values["x"].dtype == np.float64


def test_arrays_are_copied_in_row_order(load):
    mine = np.asfortranarray(MATRIX)
    dist = load("tsp", {"dist": mine}).values["dist"]
    assert dist.flags.c_contiguous and not np.shares_memory(dist, mine)


@pytest.mark.parametrize(
    "data",
    [
        ROWS,
        {"trips": ROWS},
        {"trips": [Trip(400, "b", 360), Trip(330, "7", 300)]},
        {"trips": [("b", 360, 400), ("7", 300, 330)]},
        {"trips": {"b": {"start": 360, "end": 400}, "7": {"start": 300, "end": 330}}},
        {"id": ["b", "7"], "start": np.array([360, 300]), "end": (400, 330)},
        np.array([("b", 360, 400), ("7", 300, 330)], [("id", "U1"), ("start", int), ("end", int)]),
    ],
)
def test_tables_come_in_many_forms(load, data):
    before = pickle.dumps(data)
    table = pickle.loads(pickle.dumps(load("bus", data).values["trips"]))
    assert (table.columns, table.positions) == (SORTED, [1, 0])
    assert table.place(0) == "the data: `trips`[1]" or table.place(0) == "the data[1]"
    assert pickle.dumps(data) == before


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_frames(load, refusal, library):
    frame = pytest.importorskip(library).DataFrame
    trips = frame({"ID": ["b", "7"], "Start": [dt.time(6), dt.time(5)], "End": [400, 330]})
    assert load("bus", trips).values["trips"].columns == SORTED
    assert load("bus", {"trips": trips}).values["trips"].columns == SORTED
    places = load("tsp", frame({"name": ["a", "b"], "x": [0, 3], "y": [0, 4]})).values
    assert places["dist"].tolist() == [[0, 5], [5, 0]] and places["name"].tolist() == ["a", "b"]
    assert load("tsp", frame({"a": [0, 2], "b": [1, 0]})).values["dist"].tolist() == [[0, 1], [2, 0]]
    assert "column `end`: the value is missing" in refusal(
        "bus", frame({"id": ["a", "b"], "start": [1, 2], "end": [3.0, None]})
    )


def test_a_pandas_index_is_a_column_and_orders_a_matrix(load):
    pandas = pytest.importorskip("pandas")
    trips = pandas.DataFrame(SORTED).set_index("id")
    assert load("bus", trips).values["trips"].columns == SORTED
    matrix = pandas.DataFrame({"b": [1, 0], "a": [0, 2]}, index=["a", "b"])
    assert load("tsp", {"dist": matrix}).values["dist"].tolist() == [[0, 1], [2, 0]]


def test_coordinates_give_distances(load):
    assert load("tsp", {"x": [0, 3], "y": [0, 4]}).values["dist"].tolist() == [[0, 5], [5, 0]]
    assert load("tsp", {"lat": [0, 1], "lon": [0, 0]}).values["dist"][0, 1] == 111195
    assert load("tsp", [{"x": 0, "y": 0}, {"x": 3, "y": 4}]).values["n"] == 2
    both = load("tsp", {"x": [0, 3], "y": [0, 4], "dist": [[0, 9], [9, 0]]})
    assert both.values["dist"][0, 1] == 9


def test_a_product_of_sizes(load, refusal):
    jobs = [[(0, 3), (1, 4), (2, 1)], [(1, 5), (0, 6), (2, 2)]]
    for ops in (jobs, np.array(jobs)):
        values = load("jobshop", {"ops": ops}).values
        assert (values["jobs"], values["machines"]) == (2, 3)
        assert values["ops"].columns["duration"] == [3, 4, 1, 5, 6, 2]
    flat = jobs[0] + jobs[1]
    assert load("jobshop", {"ops": flat, "jobs": 2}).values["machines"] == 3
    assert "nothing for `jobs`, `machines`; add `jobs=VALUE`" in refusal("jobshop", {"ops": flat})
    assert "6 rows, but the spec says jobs * machines; jobs is 4" in refusal(
        "jobshop", {"ops": flat, "jobs": 4}
    )


def test_lists_of_free_length(load):
    inputs = [ValueInput("near", "int", lists=2), TableInput("t", (Column("after", "int", lists=1),))]
    values = load(
        inputs, {"near": [[1], [], np.array([2, 3])], "t": [{"after": "1 2"}, {"after": None}]}
    ).values
    assert values["near"] == [[1], [], [2, 3]] and values["t"].columns == {"after": [[1, 2], []]}


def test_a_list_column_has_its_default_where_nothing_is_given(load):
    inputs = [
        TableInput("t", (Column("a", "int"), Column("days", "int", lists=1, may_lack=True, items=(1,))))
    ]
    rows = [{"a": 0, "days": [2]}, {"a": 0, "days": []}, {"a": 0}]
    assert load(inputs, rows).values["t"].columns["days"] == [[2], [], [1]]
    assert load(inputs, rows[2:]).values["t"].columns["days"] == [[1]]


def test_no_rows(load):
    assert load("bus", []).values["trips"].columns == {"id": [], "start": [], "end": []}
    assert load("tsp", {"dist": []}).values["dist"].shape == (0, 0)
    assert load([], None).values == {}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (None, "no data was given for `dist`"),
        ({"dits": MATRIX}, "the spec has no input `dits`; did you mean `dist`?"),
        ({"dist": MATRIX, "n": 4}, "`dist` has 3 rows, but the spec says n; n is 4, from the data"),
        ({"dist": [[0, 1]]}, "`dist` has 2 columns, but the spec says n; n is 1"),
        ({"dist": [[0, 1], [1]]}, "`dist[1]` has 1 item, but `dist[0]` has 2"),
        ({"dist": [0, 1]}, "`dist[0]`: expected a list, not 0"),
        ({"dist": np.zeros(4)}, "`dist` has 1 dimension, but the spec says 2"),
        ({"dist": np.array([[0, 1.5], [1, 0]])}, "`dist[0][1]`: 1.5 is not a whole number"),
        ({"dist": np.array([[0, 1], [np.nan, 0]])}, "`dist[1][0]`: nan is not a finite number"),
        ({"dist": np.array([[2**63]], np.uint64)}, "does not fit in 64 bits"),
        ({"dist": np.ma.masked_equal([[0, 1], [1, 0]], 1)}, "`dist[0][1]`: the value is missing"),
        ({"dist": [[0] * 20_000] * 20_000}, "400,000,000 cells; the limit is 100,000,000"),
        ({"dist": MATRIX, "n": -1}, "`n` is a size, so it cannot be -1"),
        ([{"dist": MATRIX}, {"dist": MATRIX}], "`dist` is given twice"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_values_are_located(refusal, data, message):
    assert message in refusal("tsp", data)


def test_a_bare_value_needs_a_single_taker(refusal):
    inputs = [ValueInput("a", "int", lists=1), ValueInput("b", "int", lists=1)]
    assert "say which input [1, 2] is for, with one of the keys `a`, `b`" in refusal(inputs, [1, 2])


def test_sources_are_merged(load, file):
    file("w.csv", "kg\n4\n5\n")
    file("w.txt", "4 5")
    for data in (
        ["weight=w.csv", "capacity=9"],
        ["weight=w.txt", {"capacity": 9}],
        {"weight": Path("w.csv"), "capacity": 9},
        [file("all.txt", "2 100 4 5"), "capacity=9"],
        [file("rest.txt", "2 4 5"), "capacity=9"],
    ):
        bound = load("bins", data)
        assert (bound.values["weight"].tolist(), bound.values["capacity"], bound.warnings) == ([4, 5], 9, [])
    assert bound.sources["weight"] == "rest.txt"


def test_several_tables_match_by_stem_then_by_columns(load, refusal, file):
    pair = (Column("id", "text"), Column("size", "int"))
    inputs = [
        TableInput("vans", pair),
        TableInput("loads", pair),
        TableInput("crew", (Column("age", "int"),)),
    ]
    files = [file("a.csv", "id,size\nv,1"), file("b.csv", "age\n30"), file("Loads.csv", "id,size\nl,2")]
    assert load(inputs, files).sources == {"vans": "a.csv", "loads": "Loads.csv", "crew": "b.csv"}
    assert "suit each of `vans`, `loads`; say which, as in `vans=FILE`" in refusal(inputs, files[:2])


def test_files_that_clash_or_add_nothing_are_refused(refusal, file):
    trips = [file(name, "id,start,end\n1,5:00,6:00") for name in ("a.csv", "b.csv")]
    assert "b.csv: it is not needed" in refusal("bus", trips)
    files = [file("p.csv", "name,x,y\nc,0,0\nd,3,4"), file("m.csv", ",a,b\na,0,1\nb,2,0")]
    assert "give different values for `name`" in refusal("tsp", files)


def test_heavy_libraries_are_imported_only_when_used():
    code = "import sys, heurdsl.data; print({'xlrd', 'xml.etree', 'pandas'} & set(sys.modules))"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, cwd=Path(__file__).parents[3])
    assert run.stdout.strip() == b"set()"
