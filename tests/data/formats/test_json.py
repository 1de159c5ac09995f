import json

import pytest


def test_objects_with_counted_keys_are_arrays(load, file):
    leg = {"tour": 1, "end": 400.0, "startPos": 0, "endPos": 1}
    data = {
        "legs": [{**leg, "start": 300}, {**leg, "start": 200}],
        "distances": {"1": {"1": 0, "0": 4.0}, "0": {"0": 0, "1": 3.0}},
        "extra": {"0": {"startWork": 15, "endWork": 10}, "1": {"startWork": 0, "endWork": 0}},
    }
    values = load("austria", file("a.json", json.dumps(data))).values
    assert values["legs"].columns["id"] == [1, 0] and values["places"] == 2
    assert values["distances"].tolist() == [[0, 3], [4, 0]] and values["extra"].columns["startWork"] == [
        15,
        0,
    ]


@pytest.mark.parametrize(
    "text",
    [
        "[[0, 5], [5, 0]]",
        '{"name": "a title", "Distances": [[0, 5], [5, 0]]}',
        '{"km": [[0, 5], [5, 0]]}',
        '{"x": [0, 3], "y": [0, 4]}',
        '{"cities": [{"x": 0, "y": 0}, {"x": 3, "y": 4}]}',
        '{"x": 0, "y": 0}\n{"x": 3, "y": 4}\n',
    ],
)
def test_keys_match_by_name_alias_or_shape(load, file, text):
    assert load("tsp", file("t.json", text)).values["dist"].tolist() == [[0, 5], [5, 0]]


def test_a_key_that_looks_like_an_optional_input_gets_a_warning(load, file):
    path = file("t.json", '{"dist": [[0]], "demand": [0], "capacity": 1, "depots": 0}')
    assert load("cvrp", path).warnings == ["t.json: the key `depots` is not read; did you mean `depot`?"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"weight": [1,\n}', "t.json: line 2, column 1: bad JSON: expecting value"),
        ('{"capacity": 1, "capacity": 2}', "has the key `capacity` twice"),
        ('{"capacity": 1, "weight": [NaN]}', "t.json: `weight[0]`: nan is not a finite number"),
        ('{"seed": 1, "weight": [1]}', "there is nothing for `capacity`"),
        ('{"title": "x"}', "it gives nothing that the spec can use; the spec needs `capacity`, `weight`"),
        ("[" * 20_000, "nested too deeply"),
        ("[" + "9" * 5000 + "]", "too many digits"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_json(refusal, file, text, message):
    assert message in refusal("bins", file("t.json", text))
