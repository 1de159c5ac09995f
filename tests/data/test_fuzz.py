"""Mutated input gives bound values or a HeurError, nothing else. HEURDSL_FUZZ=N runs N times as long."""

import copy
import datetime as dt
import io
import os
import random
import re
import zipfile
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from heurdsl.base.errors import HeurError
from heurdsl.model.inputs import Column, TableInput, ValueInput
from heurdsl.model.values import Table

ROUNDS = 150 * int(os.environ.get("HEURDSL_FUZZ", "1"))
FREE = [
    ValueInput("k", "int", default=2),
    ValueInput("near", "int", (("k",),), lists=1),
    ValueInput("weight", "duration", lists=1, default=0),
    TableInput("trips", (Column("id", "label"), Column("after", "float", lists=1)), sorted_by=("id",)),
]
MATRIX = [ValueInput("n", "int"), ValueInput("m", "int"), ValueInput("edges", "float", (("n",), ("m",)))]
SPECS = ["tsp", "cvrp", "jobshop", "bins", "knapsack", "coloring", "bus", "japan", "austria", FREE, MATRIX]
TEXTS = {
    "coordinates.vrp": (
        "cvrp",
        "TYPE : CVRP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : GEO\nCAPACITY : 9\nNODE_COORD_SECTION\n"
        "1 0 0\n2 3.5 4\n3 6 8\nDEMAND_SECTION\n1 0\n2 4\n3 5\n"
        "DEPOT_SECTION\n1\n-1\nFIXED_EDGES_SECTION\n1 2\n-1\nEOF\n",
    ),
    "explicit.tsp": (
        "tsp",
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n"
        "1 2\n3\nDISPLAY_DATA_SECTION\n1 0 0\n2 1 1\n3 2 2\n",
    ),
    "trips.csv": (
        "japan",
        'Plan\nid,start,end,from,from_lat\n1,5:18,6:00,"駅, 北",35.5\n2,1:00 PM,25:10,b,\n',
    ),
    "matrix.csv": ("tsp", ";a;b;c\na;0;1;2\nb;3;;4,0\nc;5;6;0\n"),
    "places.csv": ("cvrp", "name,lat,lon,demand,capacity\na,1.5,2,0,9\nb,3,4,1,\n"),
    "legs.json": (
        "austria",
        '{"legs": [{"tour": 1, "start": 2, "end": 3, "startPos": 0, "endPos": 0}],\n'
        '"distances": {"0": {"0": 1.0}},\n"extra": {"0": {"startWork": 1, "endWork": 0}}}',
    ),
    "solomon": (
        "cvrp",
        "T\nVEHICLE\nNUMBER CAPACITY\n2 50\nCUSTOMER\n"
        "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n0 0 0 0 0 9 0\n1 3 4 5 1 8 2\n",
    ),
    "fleet.vrp": (
        "tsp",
        "DIMENSION: 2\nVEHICLES: 1\nSCALE: 10\nSERVICE_TIME: 2\nEDGE_WEIGHT_TYPE: FLOOR_2D\n"
        "NODE_COORD_SECTION\n1 0 0\n2 3 4\nTIME_WINDOW_SECTION\n1 0 9\n2 1 8\nCAPACITY_SECTION\n1 5\n",
    ),
    "aligned.txt": (
        "japan",
        "id  start time  route  end\n1   5:18               6:00\n2   7:00        A 1    8:00\n",
    ),
    "zones.csv": ("bus", "id,time,\n,start,end\n1,2026-03-02T05:18+01:00,3/13/2026 6:00\n2,7:00:00Z,8:00\n"),
    "settings.csv": ("bins", "capacity,9\nname,weight\na,4\nTotal,4\n"),
    "items": ("knapsack", "# items\n2 10\n5 6\n7 8\n0 1\n"),
    "jobs": ("jobshop", "2 2\n0 3 1 4\n1 5 0 6\n"),
    "graph.col": ("coloring", "c graph\np edge 3 2\ne 1 2\ne 2 3\nn 1 5\n"),
}
WORDS = [
    *'\n,;\t":[]{}#-. \0',
    *("", "0", "-1", "1", "2", "1.5", "1e400", "1e300", "nan", "2000000000", "9" * 19, "9" * 5000, "null"),
    *("x", "id", "[]", "{}", "[[]]", "EOF", "５", "²", "é", "\ufeff", "1e-9999999999999999999", "99:99"),
]
VALUES = [
    *(None, True, -1, 0, 2, 2**70, 10**5000, 1.5, float("nan"), "", "x", b"x", 1j, Decimal("sNaN"), object),
    *([], [[]], {}, {1}, [1, [2]], [{}], {"0": 1}, {1: {}}, range(10**12), dt.date.min, dt.datetime.max),
    *(
        np.zeros(0),
        np.zeros((2, 0)),
        np.array(1),
        np.ones((2, 2, 2)),
        np.array(["a"]),
        np.datetime64("NaT", "s"),
    ),
]


def mutate(content, rng):
    for _ in range(rng.choice((1, 1, 2, 4))):
        pattern = rng.choice((rb"[\w.]+|[^\w.]", rb"[\w.]+|[^\w.]", rb"[^\n]*\n?", rb"(?s)."))
        parts = re.findall(pattern, content) or [b""]
        at = rng.randrange(len(parts))
        word = rng.choice(WORDS).encode()
        changes = (word, word, parts[at] + word, b"", rng.choice(parts), parts[at] * 2, rng.randbytes(1))
        parts[at] = rng.choice(changes)
        content = b"".join(parts[: at + 1] if rng.random() < 0.03 else parts)
    return content


def mutate_value(value, rng):
    if isinstance(value, dict | list) and value and rng.random() < 0.75:
        value = copy.copy(value)
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if rng.random() < 0.15:
            del value[key]
        else:
            value[key] = mutate_value(value[key], rng)
        return value
    return rng.choice(VALUES)


@pytest.fixture
def attempt(load):
    """A reader that refuses everything, or nothing, fails the test too."""
    read = []

    def attempt(spec, data, rng, **options):
        read.append(False)
        try:
            bound = load(spec if rng.random() < 0.7 else rng.choice(SPECS), data, 180, **options)
        except HeurError:
            return
        read[-1] = True
        for value in bound.values.values():
            if isinstance(value, Table):
                assert all(len(column) == len(value) for column in value.columns.values())
            elif isinstance(value, np.ndarray) and value.dtype != object:
                assert np.isfinite(value).all()

    yield attempt
    assert 0.02 * len(read) < sum(read) < len(read)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TEXTS)
def test_text_files(attempt, file, name):
    rng = random.Random(name)
    spec, text = TEXTS[name]
    for _ in range(ROUNDS):
        path = file(name, mutate(text.encode(), rng))
        attempt(
            spec, path if rng.random() < 0.8 else f"{rng.choice(('dist', 'weight', 'trips'))}={path}", rng
        )


@pytest.mark.filterwarnings("error")
def test_joined_and_sifted_files(attempt, file):
    rng = random.Random(4)
    texts = {
        "m.csv": TEXTS["matrix.csv"][1],
        "d.csv": "name,demand,capacity,day\nc,1,9,1\na,0,9,1\nb,2,9,1\n",
    }
    for _ in range(ROUNDS):
        changed = rng.choice(list(texts))
        paths = [
            file(name, mutate(text.encode(), rng) if name == changed else text)
            for name, text in texts.items()
        ]
        attempt("cvrp", rng.sample(paths, 2), rng, where=rng.choice(({}, {"day": 1})))


@pytest.mark.parametrize("name", ["libre.ods", "old.xls"])
def test_other_workbooks(attempt, file, zipped, name):
    rng, path = random.Random(name), Path(__file__).parent / "awkward" / name
    content = path.read_bytes()
    if name.endswith(".ods"):
        with zipfile.ZipFile(path) as archive:
            content = archive.read("content.xml")
    for _ in range(ROUNDS // 2):
        changed = bytearray(content)
        changed[rng.randrange(len(content))] = rng.choice(b"0019\0\xff")
        attempt(
            "bus", file(name, zipped({"content.xml": changed}) if name.endswith(".ods") else changed), rng
        )


def test_feeds(attempt, file, zipped, feed):
    rng = random.Random(1)
    feed["routes.txt"] = "route_id,agency_id,route_type\nR,a,3\nS,b,700\n"
    feed["frequencies.txt"] = "trip_id,start_time,end_time,headway_secs\n007,08:00:00,09:00:00,1800\n"
    for _ in range(ROUNDS):
        name = rng.choice(list(feed))
        content = zipped(feed | {name: mutate(feed[name].encode(), rng)})
        path = file("f.zip", content if rng.random() < 0.9 else mutate(content, rng))
        attempt("japan", path, rng, date=rng.choice(("2024-07-17", "2024-07-17", None)))


def test_workbooks(attempt, file, zipped, workbook):
    rng = random.Random(2)
    rows = [
        ["id", "start", "end"],
        [(7, "000"), dt.time(5), dt.timedelta(hours=25)],
        ["b", "6:00", (1.1, "h:mm")],
    ]
    with zipfile.ZipFile(io.BytesIO(workbook(Plan=rows, Other=[[0, 1], [1, 0]]))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for _ in range(ROUNDS // 5):
        name = rng.choice([*members, *["xl/worksheets/sheet1.xml"] * 20])
        attempt("bus", file("t.xlsx", zipped(members | {name: mutate(members[name], rng)})), rng)


@pytest.mark.filterwarnings("error")
def test_python_values(attempt, file):
    rng = random.Random(3)
    samples = [
        ("cvrp", {"n": 2, "dist": [[0, 1], [1, 0]], "name": ["a", 2], "demand": [0, 1], "capacity": 3}),
        ("tsp", {"x": [0, 1], "y": [2, 3]}),
        ("bus", [{"id": "a", "start": 5, "end": "6:00"}, {"id": "b", "start": dt.time(7), "end": 500}]),
        ("bus", {"trips": {"id": ["a"], "start": [5], "end": [6]}}),
        ("jobshop", {"ops": [[[0, 3], [1, 4]], [[1, 5], [0, 6]]]}),
        ("cvrp", {"dist": [[0, 1], [1, 0]], "name": ["a", "b"], "demand": {"b": 1, "a": 0}, "capacity": 3}),
        (FREE, [{"near": [[1], []], "weight": [5]}, {"trips": [{"id": 1, "after": [2.5]}]}]),
    ]
    for _ in range(3 * ROUNDS):
        spec, data = rng.choice(samples)
        attempt(spec, mutate_value(data, rng), rng)
