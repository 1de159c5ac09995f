import io

import pytest

from heurdsl.model.inputs import Column, TableInput, ValueInput

N = (("n",),)
MATRIX = [ValueInput("n", "int"), ValueInput("dist", "int", N * 2)]
PLACES = [*MATRIX, ValueInput("name", "label", N), ValueInput("demand", "int", N, default=0)]
KM = ",Depot,Bakery,School\nDepot,0,4,9\nBakery,5,0,6\nSchool,8,7,0\n"
ROWS = [[0, 4, 9], [5, 0, 6], [8, 7, 0]]
DEMAND = "customer,demand\nSchool,30\nDepot,0\nBakery,10\n"


@pytest.mark.parametrize(
    "text",
    [
        DEMAND,
        DEMAND.replace("customer", "name"),
        DEMAND.upper(),
        "no,demand,shop\n1,30,School\n2,0,Depot\n3,10,Bakery",
    ],
)
@pytest.mark.parametrize("data", [["km.csv", "d.csv"], ["d.csv", "km.csv"], ["dist=km.csv", "demand=d.csv"]])
def test_a_list_takes_the_order_of_the_matrix(load, file, text, data):
    file("km.csv", KM), file("d.csv", text)
    bound = load(PLACES, data)
    assert bound.values["demand"].tolist() == [0, 10, 30] and bound.values["dist"].tolist() == ROWS
    assert str(bound.values["name"][0]).title() in ("Depot", "0") and not bound.warnings


def test_frames_series_and_mappings(load):
    pandas, polars = pytest.importorskip("pandas"), pytest.importorskip("polars")
    km, demand = pandas.read_csv(io.StringIO(KM), index_col=0), pandas.read_csv(io.StringIO(DEMAND))
    series = demand.set_index("customer")["demand"]
    for data in (
        [km, demand],
        {"dist": km, "demand": demand},
        {"dist": km, "demand": series},
        {"dist": km, "demand": series.to_dict()},
        {"dist": km, "demand": series.rename_axis(None).to_frame()},
        {"dist": km.reset_index(), "demand": series},
        [polars.read_csv(KM.encode()), polars.read_csv(DEMAND.encode())],
        {"dist": ROWS, "name": ["Depot", "Bakery", "School"], "demand": series},
        {"dist": ROWS, "name": pandas.Series(km.index), "demand": series},
    ):
        values = load(PLACES, data).values
        assert values["demand"].tolist() == [0, 10, 30] and values["dist"].tolist() == ROWS


def test_a_frames_columns_are_matched_with_its_index_as_text(load):
    pandas = pytest.importorskip("pandas")
    shuffled = [[row[2], row[0], row[1]] for row in ROWS]
    for index, columns in (
        ([1, 2, 3], ["3", "1", "2"]),
        (None, ["2", "0", "1"]),
        ([1.0, 2.0, 3.0], [3, 1, 2]),
    ):
        assert load(MATRIX, pandas.DataFrame(shuffled, index, columns)).values["dist"].tolist() == ROWS


@pytest.mark.parametrize("size", [("n",), None])
def test_a_matrix_takes_the_order_of_a_table(load, file, size):
    inputs = [*MATRIX, TableInput("shops", (Column("id", "text"), Column("demand", "int")), size)]
    values = load(
        inputs, [f"dist={file('km.csv', KM)}", file("s.csv", DEMAND.replace("customer", "id"))]
    ).values
    assert values["shops"].columns["id"] == ["School", "Depot", "Bakery"]
    assert values["dist"].tolist() == [[0, 8, 7], [9, 0, 4], [6, 5, 0]]


def test_each_side_of_an_oblong_matrix_is_joined(load, refusal, file):
    inputs = [ValueInput(name, "int") for name in "mn"]
    inputs += [
        ValueInput("cost", "int", (("m",), ("n",))),
        TableInput("jobs", (Column("id", "text"),), ("n",)),
    ]
    data = ["cost=c.csv", {"jobs": [{"id": name} for name in "zxy"]}]
    file("c.csv", ",x,y,z\na,1,2,3\nb,4,5,6")
    assert load(inputs, data).values["cost"].tolist() == [[3, 1, 2], [6, 4, 5]]
    file("c.csv", ",x,y,z\na,1,2,?\nb,4,5,6")
    assert "row 2, column `z`: '?' is not a number" in refusal(inputs, data)


def test_numbers_name_the_nodes_of_a_tsplib_file(load, file):
    path = file("t.tsp", "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8")
    for text, warnings in (("customer,demand\n3,30\n1,0\n2,10", 1), ("id,demand\n0,0\n1,10\n2,30", 0)):
        bound = load(PLACES, [path, file("d.csv", text)])
        assert bound.values["demand"].tolist() == [0, 10, 30] and len(bound.warnings) == warnings


def test_names_that_do_not_pair_up(load, refusal, file):
    def data(text):
        return [file("km.csv", KM), file("d.csv", text)]

    said = refusal(PLACES, data(DEMAND.replace("School", "Shool")))
    assert "the names differ: `Shool` only in d.csv; `School` only in km.csv" in said
    assert "has 'Depot' twice" in refusal(PLACES, data(DEMAND + "Depot,5"))
    bound = load(PLACES, data(DEMAND.replace("Depot,0\n", "")))
    assert bound.values["demand"].tolist() == [0, 10, 30] and "its default for `Depot`" in bound.warnings[0]
    bound = load(PLACES, data("customer,demand\nDepot,0\nBaker,10\nSchool,30"))
    assert (
        bound.values["demand"].tolist() == [0, 10, 30]
        and "`Baker` is taken for `Bakery`" in bound.warnings[0]
    )


def test_a_table_is_joined_by_whichever_of_its_columns_the_matrix_has(load, file):
    inputs = [*MATRIX, TableInput("shops", (Column("id", "int"), Column("name", "text")), ("n",))]
    data = {"dist": file("m.csv", ",7,8\n7,0,1\n8,2,0"), "shops": [(8, "Bakery"), (7, "Depot")]}
    assert load(inputs, data).values["dist"].tolist() == [[0, 2], [1, 0]]
