import pytest

from heurdsl.model.inputs import ValueInput

N = (("n",),)
COUNT = ValueInput("n", "int")
GRAPH = "c a path\np edge 4 4\ne 1 2\ne 2 1\ne 3 2\ne 3 3\n"


def test_numbers_fill_the_inputs_in_order(load, file):
    path = file("ft", "# 9 jobs, no\n2 2\n0 3 1 4\n1 5 0 6 # last\n")
    ops = load("jobshop", path).values["ops"]
    assert ops.columns == {"machine": [0, 1, 1, 0], "duration": [3, 4, 5, 6]} and ops.place(2) == "ft: line 4"
    cube = [ValueInput("j", "int"), ValueInput("m", "int"), ValueInput("ops", "int", (("j",), ("m",), (2,)))]
    assert load(cube, path).values["ops"].tolist() == [[[0, 3], [1, 4]], [[1, 5], [0, 6]]]


def test_an_optional_input_is_read_if_it_is_there(load, file):
    for tail, published in (("", [False, False]), ("0 1", [False, True])):
        bound = load("knapsack", file("k", f"2 10\n5 6\n7 8\n{tail}"))
        assert bound.values["published"].tolist() == published and not bound.warnings


def test_a_matrix_with_or_without_its_size(load, file):
    for text in ("2\n0 1\n2 0", "0 1\n2 0"):
        assert load("tsp", file("m.txt", text)).values["dist"].tolist() == [[0, 1], [2, 0]]


def test_too_many_and_too_few_numbers(load, refusal, file):
    assert load("bins", file("b", "2 10\n4\n5\n6\n")).warnings == [
        "b: line 4: 1 number left over after the spec's inputs were read"
    ]
    assert "`weight` needs 3 numbers (n = 3), but it has only 2 more" in refusal(
        "bins", file("b", "3 10 4 5")
    )
    assert "ends too soon" in refusal("tsp", file("b", "2000000000 1 2"))
    assert refusal("bins", file("b", "2 10\n4\nx")) == "b: line 3, `weight`: 'x' is not a number"


def test_a_graph_loses_duplicates_and_loops(load, file):
    bound = load("coloring", file("g", GRAPH))
    assert bound.values["edges"].columns == {"a": [0, 2], "b": [1, 1]}
    assert bound.values["name"].tolist() == [1, 2, 3, 4]
    assert bound.warnings == ["g: line 6: dropped 1 edge from a vertex to itself"]


def test_a_graph_does_not_pass_for_distances(refusal, file):
    assert "there is nothing for `dist`" in refusal("tsp", file("g.col", GRAPH))


def test_a_graph_takes_the_shape_that_the_spec_declares(load, file):
    path = file("g.col", GRAPH)
    pairs = [ValueInput("order", "int"), ValueInput("k", "int"), ValueInput("links", "int", (("k",), (2,)))]
    values = load(pairs, path).values
    assert (values["order"], values["k"], values["links"].tolist()) == (4, 2, [[0, 1], [2, 1]])
    adjacent = load([COUNT, ValueInput("adjacent", "bool", N * 2)], path).values["adjacent"]
    assert adjacent[1].tolist() == [True, False, True, False] and adjacent.sum() == 4
    assert load([COUNT, ValueInput("near", "int", lists=2)], path).values["near"] == [[1], [0, 2], [1], []]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p edge 2 1\ne 0 1", "g.col: line 2: there is no vertex 0; they are numbered from 1 to 2"),
        ("p edge 3 3\ne 1 2", "it promises 3 edges, but lists 1; is it cut short?"),
        ("e 1 2", "line 1: expected `p edge VERTICES EDGES`"),
        ("p cnf 2 1\n1 -2 0", "it is a DIMACS `cnf` problem, not a graph"),
        ("p edge 2000000000 0", "2,000,000,000 vertices; the limit is"),
    ],
)
def test_bad_graphs(refusal, file, text, message):
    assert message in refusal("coloring", file("g.col", text))


TAILLARD = "5 6 7\n8 9 4\n{}1 2 3\n3 1 2\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 3\n" + TAILLARD.format(""), "a job shop in Taillard's layout"),
        (
            "Nb of jobs, Nb of Machines, Time seed\n2 3 840612802\nTimes\n" + TAILLARD.format("Machines\n"),
            "Taillard",
        ),
        ("instance tiny\n2 2\n0 3 1 4\n1 5 0 6\n", "line 1 is text, such as a title"),
        ("+++\nTwo jobs, two machines\n2 2\n0 3 1 4\n1 5 0 6\n+++", "lines 1, 2, 6 are text"),
        (
            "% a job shop\njobs = 2;\nops = [| 0, 3 | 1, 4 |];",
            "it is MiniZinc or OPL data (.dzn, .dat); write it",
        ),
    ],
    ids=lambda value: value[:12],
)
def test_other_layouts_are_named(refusal, file, text, message):
    assert message in refusal("jobshop", file("shop", text))
