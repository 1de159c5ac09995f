import pytest

from heurdsl.model.inputs import Column, TableInput

CUSTOMERS = [
    TableInput(
        "customers",
        (Column("id", "int"), Column("name", "text", ""), Column("setup", "int", 0), Column("due", "int")),
    )
]


@pytest.mark.parametrize(
    ("text", "names", "setups"),
    [
        ("ID   SETUP TIME   DUE DATE   UNIT COST\n1    60   90   15\n2    5    240   10", "", [60, 5]),
        ("ID   SETUP TIME   DUE\n1 60 90\n2 5 240", "", [60, 5]),
        ("id setup time due\n1 60 90\n2 5 240", "", [60, 5]),
        ("id  setup  due\n--  -----  ---\n 1          90\n 2      5  240", "", [0, 5]),
        ("id setup due\n 1        90\n 2     5 240", "", [0, 5]),
        ("ID  FULL NAME  DUE\n1  Ann Lee  90\n2  Bo Ek  240", ["Ann Lee", "Bo Ek"], [0, 0]),
        (
            "id  name      setup  due\n1   岡山駅前         90\n2   Bo Ek     5      240",
            ["岡山駅前", "Bo Ek"],
            [0, 5],
        ),
        ("id due some remark\n1 90\n2 240", "", [0, 0]),
    ],
)
def test_values_stay_under_their_headers(load, file, text, names, setups):
    bound = load(CUSTOMERS, file("t.txt", text))
    expected = {"id": [1, 2], "name": names or ["", ""], "setup": setups, "due": [90, 240]}
    assert bound.values["customers"].columns == expected and not bound.warnings


def test_columns_that_cannot_be_told_apart(refusal, file):
    said = refusal(CUSTOMERS, file("t.txt", "id unit cost due late fee\n1 5 90 3\n2 6 240 4"))
    assert "row 2 has 4 values under 6 words, so the columns cannot be told apart" in said


def test_a_short_row_that_is_not_aligned_gets_a_warning(load, file):
    bound = load(CUSTOMERS, file("t.txt", "id due setup\n1000 90 5\n2000 240"))
    assert bound.values["customers"].columns["setup"] == [5, 0] and "row 3 has 2 values" in bound.warnings[0]


@pytest.mark.parametrize("separator", ["\t", ", ", " , "])
def test_spaces_in_cells_do_not_outvote_another_separator(load, file, separator):
    text = "id|due|name|setup\n1|90|Early 1|5\n2|240|Late 2|".replace("|", separator)
    assert load(CUSTOMERS, file("t.txt", text)).values["customers"].columns["name"] == ["Early 1", "Late 2"]
