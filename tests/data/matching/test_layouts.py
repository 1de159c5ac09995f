import pytest

from heurdsl.model.inputs import ValueInput


@pytest.mark.parametrize(
    "header",
    [
        "id,time,,stop,\n,start,end,from,to",
        "id,start,end,from,to\n,hh:mm,hh:mm,,",
        "Plan\nTrip,Start,End,From,To\nID,time,time,stop,stop",
    ],
)
def test_a_header_of_two_rows(load, file, header):
    bound = load("japan", file("t.csv", f"{header}\nA,6:00,7:00,N,S"))
    columns = bound.values["trips"].columns
    assert [columns[name] for name in ("id", "end", "to_stop")] == [
        ["A"],
        [420],
        ["S"],
    ] and not bound.warnings


def test_a_heading_over_several_columns_and_a_row_of_units(load, file):
    text = "id,start,end,from,,to,\n,(min),[h],lat,lon,lat,lon\nA,360,7,1,2,3,4"
    columns = load("japan", file("t.csv", text)).values["trips"].columns
    assert [columns[name][0] for name in ("start", "end", "from_lon", "to_lat")] == [360, 420, 2, 3]


def test_a_first_row_of_words_is_no_header(load, file):
    text = "id,start,end,note\nA,noon,noon,route\n"
    with pytest.raises(Exception, match="row 2, column `start`: 'noon' is not a time"):
        load("japan", file("t.csv", text))


def test_a_single_value_above_a_table(load, refusal, file):
    values = load("bins", file("t.csv", "Capacity:,10\n\nname,weight\ncapacity,4\nb,5")).values
    assert (values["capacity"], values["weight"].tolist()) == (10, [4, 5])
    assert "row 2 gives `capacity` a second value" in refusal("bins", file("t.csv", "capacity,1\ncapacity,2"))


def test_a_header_of_texts_is_no_setting(load, file):
    assert (
        load([ValueInput("title", "text")], file("t.csv", "title,author\nPlan,me")).values["title"] == "Plan"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b,c\na,0,1,\nb,1,0,2\nc,3,2,0", "row 2, column `c`: the value is missing"),
        (",a,b,c\na,0,1\nb,1,0,2\nc,3,2,0", "row 2 has 2 values, not 3: the value in column `c` is missing"),
        ("0,1,\n1,0,\n3,2,0", "row 1, column 3: the value is missing"),
        ("0,1,3\n1,0,2\n3,,", "row 3, column 2: the value is missing"),
        ("0,1.5\n1,0", "'1.5' is not a whole number; declare `dist` as float in the spec, or give it in a"),
    ],
)
def test_a_fault_in_a_matrix_has_its_cell_and_its_remedy(refusal, file, text, message):
    assert message in refusal("tsp", file("m.csv", text))


def test_a_stray_quote_matters_only_where_it_is_read(load, file):
    bound = load("bus", file("t.csv", 'id,start,end,note\na,5:00,6:00,"long\nb,7:00,8:00,"Big" Street\n'))
    assert bound.values["trips"].columns["id"] == ["a", "b"] and "row 2: a quote is not" in bound.warnings[0]
    bound = load("bus", file("t.csv", 'id,start,end,note\na,5:00,6:00,"long\nb,7:00,8:00,5"\n'))
    assert len(bound.values["trips"]) == 1 and "a quoted cell takes in 1 more line" in bound.warnings[0]
    assert not load("bus", file("t.csv", 'id,start,end,note\na,5:00,6:00,"two\nlines"\n')).warnings


@pytest.mark.parametrize(
    "text", [",a,b,Total\na,0,1,1\nb,2,0,2\nTotal,2,1,3", ",a,b,Remarks\na,0,1,toll\nb,2,0"]
)
def test_totals_and_remarks_are_no_places(load, file, text):
    bound = load("tsp", file("m.csv", text))
    assert bound.values["dist"].tolist() == [[0, 1], [2, 0]] and "is left out" in bound.warnings[0]
