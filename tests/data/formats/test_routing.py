import pytest

from heurdsl.model.inputs import Column, TableInput, ValueInput

SOLOMON = """TINY

VEHICLE
NUMBER     CAPACITY
  2         50

CUSTOMER
CUST NO.   XCOORD.   YCOORD.    DEMAND   READY TIME   DUE DATE   SERVICE TIME

    0          0      0           0       0         230           0
    1          3      4          10      60          90          15
    2          2      2           7       0         240          15
"""
VRPLIB = """NAME : tiny
TYPE : VRPTW
DIMENSION : 3
VEHICLES : 2
CAPACITY : 50
SERVICE_TIME : 15
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 2 2
DEMAND_SECTION
1 0
2 10
3 7
TIME_WINDOW_SECTION
1 0 230
2 60 90
3 0 240
DEPOT_SECTION
1
-1
EOF
"""
FILES = {
    "solomon": SOLOMON,
    "other spacing": SOLOMON.replace("SERVICE TIME", "SERVICE   TIME").replace("\n", " \r\n"),
    "decimals": SOLOMON.replace("15\n", "15.00\n").replace("  ", "\t"),
    "service as a header": VRPLIB,
    "service as a section": VRPLIB.replace("SERVICE_TIME : 15\n", "").replace(
        "DEPOT_", "SERVICE_TIME_SECTION\n1 0\n2 15\n3 15\nDEPOT_"
    ),
}
N, FLEET = (("n",),), (("vehicles",),)
COUNTS = [ValueInput(name, "int") for name in ("n", "vehicles", "capacity")]
COLUMNS = {"x": [0, 3, 2], "y": [0, 4, 2], "demand": [0, 10, 7]}
COLUMNS |= {"ready": [0, 60, 0], "due": [230, 90, 240], "service": [0, 15, 15]}
NODES = TableInput("nodes", tuple(Column(name, "int") for name in ("id", *COLUMNS)))
LISTS = [
    *COUNTS,
    ValueInput("demand", "int", N),
    ValueInput("time_window", "int", (*N, (2,))),
    ValueInput("service_time", "int", N),
]
DIST = ValueInput("dist", "int", N * 2)


@pytest.mark.parametrize("form", FILES)
def test_time_windows_as_a_table_or_as_lists(load, file, form):
    path = file("tiny", FILES[form])
    bound = load([*COUNTS[1:], NODES], path)
    first = int("DIMENSION" in FILES[form])
    assert bound.values["nodes"].columns == {"id": [first, first + 1, first + 2], **COLUMNS}
    assert (bound.values["vehicles"], bound.values["capacity"], bound.warnings) == (2, 50, [])
    bound = load(LISTS, path)
    assert bound.values["time_window"].tolist() == [[0, 230], [60, 90], [0, 240]]
    assert bound.values["service_time"].tolist() == [0, 15, 15] and not bound.warnings


def test_solomons_published_files(shared, load):
    paths = sorted(shared.glob("vrptw/*.txt"))
    assert paths
    for path in paths:
        lines = [line.split() for line in path.read_text().splitlines()]
        rows = [tuple(map(int, line)) for line in lines if len(line) == 7]
        bound = load([*COUNTS[1:], NODES], path)
        assert list(zip(*bound.values["nodes"].columns.values(), strict=True)) == rows
        assert len(rows) == 101 and not bound.warnings


def test_solomons_distances_are_not_rounded_and_unread_windows_are_named(load, file):
    bound = load([*COUNTS, ValueInput("dist", "float", N * 2)], file("t", SOLOMON))
    assert bound.values["dist"][0, 2] == 8**0.5 and "does not read `DEMAND`, `DUE DATE`" in bound.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 60 ", " ", "t: line 11: it has 6 values, but a customer has 7"),
        (" 60 ", " soon ", "t: line 11: 'soon' is not a number"),
        ("    2          2", "1 2", "t: line 12: customer 1 is listed twice"),
    ],
)
def test_faults_in_solomons_files(refusal, file, old, new, message):
    assert refusal([NODES], file("t", SOLOMON.replace(old, new))) == message


@pytest.mark.parametrize(
    ("kind", "away"),
    [
        ("EXACT_2D", [0, 5000, 2828]),
        ("FLOOR_2D", [0, 5, 2]),
        ("EXACT_2D\nSCALE: 100", [0, 500, 283]),
        ("FLOOR_2D\nSCALE: 100", [0, 500, 282]),
        ("EUC_2D\nSCALE: 10", [0, 50, 28]),
        ("EXPLICIT\nSCALE: 10\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n5 2.86 1", [0, 50, 29]),
    ],
)
def test_lkh_distance_types(load, file, kind, away):
    text = f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 2 2\nEOF"
    bound = load("tsp", file("t.vrp", text))
    assert bound.values["dist"][0].tolist() == away and bound.values["x"].tolist() == [0, 3, 2]
    assert not bound.warnings


def test_times_are_scaled_only_with_distances(load, file):
    path = file("t.vrp", VRPLIB.replace("EUC_2D", "EXACT_2D"))
    bound = load([*LISTS, DIST], path)
    assert bound.values["time_window"][1].tolist() == [60_000, 90_000]
    assert bound.values["service_time"][1] == 15_000 and "multiplied by 1,000" in bound.warnings[0]
    assert load([NODES], path).values["nodes"].columns["due"] == COLUMNS["due"]


def test_an_unknown_distance_type_is_not_taken_for_another(refusal, file):
    assert "`TOR_2D` is unknown; known are" in refusal("tsp", file("t", VRPLIB.replace("EUC", "TOR")))


def test_a_float_matrix_is_told_that_tsplib_rounds(load, file):
    inputs, path = [*LISTS, ValueInput("dist", "float", N * 2)], file("t.vrp", VRPLIB)
    bound = load(inputs, path)
    assert bound.values["dist"][0, 2] == 3 and "TSPLIB rounds EUC_2D distances" in bound.warnings[0]
    assert not load([*inputs, ValueInput("edge_weight_type", "text")], path).warnings


def test_a_matrix_that_the_spec_passes_over_is_named(load, file):
    explicit = "EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n9 9 9"
    (warning,) = load([*COUNTS, NODES], file("t", VRPLIB.replace("EUC_2D", explicit))).warnings
    assert "does not read `EDGE_WEIGHT_SECTION`" in warning


@pytest.mark.parametrize("header", ["VEHICLES : 2\n", ""])
def test_sections_with_a_row_for_each_vehicle(load, refusal, file, header):
    sections = "CAPACITY_SECTION\n2 70\n1 50\nVEHICLES_FIXED_COST_SECTION\n1 5\n2 8\n"
    sections += "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 3\nEOF"
    text = VRPLIB.replace("VEHICLES : 2\nCAPACITY : 50\n", header).replace("EOF", sections)
    inputs = [
        COUNTS[1],
        ValueInput("capacity", "int", FLEET),
        ValueInput("vehicles_allowed_clients", "int", lists=2),
        TableInput("vans", (Column("id", "int"), Column("fixed_cost", "int"))),
    ]
    values = load(inputs, file("t.vrp", text)).values
    assert (values["vehicles"], values["capacity"].tolist()) == (2, [50, 70])
    assert values["vehicles_allowed_clients"] == [[2, 3], [3]]
    assert values["vans"].columns == {"id": [1, 2], "fixed_cost": [5, 8]}
    assert "has 1 vehicle" in refusal(inputs, file("t.vrp", text.replace("2 8\n", "")))
