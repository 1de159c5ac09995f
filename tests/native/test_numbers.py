"""Every numeric operation gives Python's result, or an error where 64 bits cannot hold it."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heurdsl.model import metrics
from heurdsl.model.faults import MATH
from heurdsl.model.values import METRICS, Distances
from tests.native.harness import Failed, results

LEAST, MOST = -(2**63), 2**63 - 1
INTS = [LEAST, LEAST + 1, -(2**32), -3, -2, -1, 0, 1, 2, 3, 39, 40, 62, 63, 64, 3037000500, MOST]
FLOATS = [-math.inf, -1e308, -(2.0**63), -2.5, -1.0, -0.0, 0.0, 5e-324, 0.1, 0.5, 3.0, 2.0**63, math.inf]
ON_INTS = [f"a {name} b" for name in ["+", "-", "*", "//", "%", "**", "<<", ">>", "&", "|", "^", "<", "=="]]
ON_INTS += ["-a", "~a", "abs(a)", "a ** 2", "a // 7", "a % 8", "a // -1", "a % -3", "min(a, b)", "float(a)"]
ON_FLOATS = [f"a {name} b" for name in ["+", "-", "*", "/", "//", "%", "**", "<=", "!="]]
ON_FLOATS += [f"{name}(a)" for name in [*MATH[:-1], "round", "floor", "ceil", "int", "abs"]]
ON_FLOATS += ["atan2(a, b)", "max(a, b)", "-a", "a ** 2", "a ** 0.5", "a ** -1"]


def in_python(text, a, b):
    """None where the language must refuse."""
    if type(b) is int and text in ("a ** b", "a << b"):
        if b < 0:
            return None
        b = min(b, 70 + b % 2)
    try:
        value = eval(text, vars(math) | {"a": a, "b": b})
    except (ArithmeticError, ValueError):
        return None
    if isinstance(value, int):
        return value if LEAST <= value <= MOST else None
    infinite_operand = math.isinf(a) or (math.isinf(b) and " b" in text)
    if isinstance(value, complex) or math.isnan(value) or (math.isinf(value) and not infinite_operand):
        return None
    return value


def assert_as_python(texts, a, b):
    kind = type(a).__name__
    found = results(f"input a: {kind}\ninput b: {kind}", texts, {"a": a, "b": b})
    for text, value in zip(texts, found, strict=True):
        assert repr(None if isinstance(value, Failed) else value) == repr(in_python(text, a, b)), (text, a, b)


@pytest.mark.parametrize(("texts", "edges"), [(ON_INTS, INTS), (ON_FLOATS, FLOATS)])
def test_edges(texts, edges):
    for a, b in itertools.product(edges, repeat=2):
        assert_as_python(texts, a, b)


@given(st.integers(LEAST, MOST), st.integers(LEAST, MOST) | st.integers(0, 70))
def test_any_ints(a, b):
    assert_as_python(ON_INTS, a, b)


@given(st.floats(allow_nan=False), st.floats(allow_nan=False))
def test_any_floats(a, b):
    assert_as_python([text for text in ON_FLOATS if text not in ("a ** 2", "a ** 0.5", "a ** -1")], a, b)


def test_faults_show_the_values():
    expected = {
        "big + 1": f"overflow: {MOST} + 1 does not fit in 64 bits",
        "1 // 0": "division by zero: 1 // 0",
        "sqrt(-1)": "sqrt(-1.0) is not a finite number",
        "inf - inf": "inf - inf is not a finite number",
        "2 ** (1 - 2)": "2 ** -1 has a negative power, which needs a float on either side",
        "1 << -1": "1 << -1 shifts by a negative count",
        "xs[2]": "index 2 is out of range: `xs` has length 2",
        "xs.index(7)": "7 is not in the list",
        "min(xs[2:])": "`min` has nothing to choose from; give it a `default=`",
        "range(0, 5, 0)": "the step of a range cannot be 0",
    }
    found = results(f"let big = {MOST}\nlet xs = [1, 2]", list(expected))
    assert [each.message for each in found] == list(expected.values())


@pytest.mark.parametrize("kind", ["int", "float"])
@pytest.mark.parametrize("metric", METRICS)
@settings(max_examples=10)
@given(points=st.lists(st.tuples(*[st.integers(-150, 150)] * 3), min_size=1, max_size=5))
def test_computed_distances_equal_stored_ones(kind, metric, points):
    points, n = np.array(points) / (100 if metric in ("GEO", "SPHERE") else 2), len(points)
    spec = f"input n: int\ninput d: {kind}[n, n]"
    texts = ["[[round(x, 3) for x in row] for row in d]", "[round(d[i, -1], 3) for i in range(n)]", "d[n, 0]"]
    computed = results(spec, texts, {"n": n, "d": Distances(metric, points, kind == "int")})
    assert computed == results(spec, texts, {"n": n, "d": metrics.matrix(metric, points, kind == "int")})


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (1, 4), (4, 1), (2, 3)])
def test_checks_made_once_for_a_loop_hold_on_any_shape(shape):
    matrix = np.arange(math.prod(shape)).reshape(shape)
    texts = ["sum(d[i][k] for i in range(a, b))", "sum(d[k][i + 1] for i in range(b))", "list(d)", "len(d)"]
    spec = "input r: int; input c: int; input d: int[r, c]; input a: int; input b: int; input k: int"
    for a, b, k in itertools.product([-1, 0, 1], range(5), [-1, 0, 2, 3]):
        values = {"r": shape[0], "c": shape[1], "a": a, "b": b, "k": k}
        for text, found in zip(texts, results(spec, texts, values | {"d": matrix}), strict=True):
            try:
                assert found == eval(text, values | {"d": matrix.tolist()})
            except IndexError:
                assert "is out of range for `d`" in found.message


def test_an_index_outside_a_matrix_is_told_with_the_size():
    found = results("input d: int[2, 3]", ["d[2, 0]", "d[0, -4]"], {"d": np.zeros((2, 3), int)})
    assert [each.message for each in found] == [
        "row 2 is out of range for `d`, which has 2 rows",
        "column -4 is out of range for `d`, which has 3 columns",
    ]


def test_an_index_outside_an_array_is_told_with_the_length_of_its_axis():
    found = results(
        "let a = [[1, 2, 3], [4, 5, 6]]; input k: int", ["a[k, 0]", "a[1, k]", "a[1][k]"], {"k": 5}
    )
    assert [each.message.removeprefix("index 5 is out of range: ") for each in found] == [
        "`a` has length 2",
        *["`a[1]` has length 3"] * 2,
    ]
