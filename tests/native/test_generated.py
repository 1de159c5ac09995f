"""Native code, the reference evaluator and Python itself agree on generated programs."""

import copy
import math

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import heurdsl
from heurdsl import language
from heurdsl.reference import Evaluator, construction
from tests.native import harness
from tests.native.harness import Failed, Pair
from tests.native.programs import (
    EFFORT,
    FORMS,
    INPUTS,
    NAMES,
    STATE,
    STATE_NAMES,
    Writer,
    as_heur,
    as_python,
    inputs,
)

RAISED = (ArithmeticError, LookupError, ValueError)
VARIABLES = ("s", "xs", "ys", "grid", "seen")


def python_names(values):
    return (
        vars(math) | copy.deepcopy(values) | {"m": values["m"].tolist(), "own": copy.deepcopy, "none": None}
    )


def plain(value):
    if isinstance(value, set | list | tuple):
        return [*map(plain, sorted(value) if isinstance(value, set) else value)]
    return value


def assert_as_python(found, work, text):
    if not isinstance(found, Failed):
        assert found == plain(work()), text
    elif "overflow" not in found.message:
        with pytest.raises(RAISED):
            work()


@pytest.mark.parametrize("seed", range(4 * EFFORT))
@settings(max_examples=15, phases=[Phase.generate])
@given(values=inputs())
def test_expressions(seed, values):
    writer = Writer(seed)
    expressions = [writer.expression(kind, NAMES, 3) for kind in [*FORMS, *"IIIBBL"] * 2]
    for text, found in zip(expressions, harness.results(INPUTS, expressions, values), strict=True):
        assert_as_python(found, lambda text=text: eval(text, python_names(values)), text)


def python_state(lines, values):
    names = python_names(values)
    exec(STATE.replace("state ", "") + as_python(lines), names)
    return [names[name] for name in VARIABLES]


@pytest.mark.parametrize("seed", range(3 * EFFORT))
@settings(max_examples=10, phases=[Phase.generate])
@given(values=inputs(least=1))
def test_statements_on_the_state(seed, values):
    writer = Writer(seed)
    bodies = [writer.block(STATE_NAMES, 4, 2) for _ in range(5)]
    alphabets = [f"alphabet a{i} {{ apply {{\n{as_heur(body)}\n}} }}\n" for i, body in enumerate(bodies)]
    for i, body in enumerate(bodies):
        pair = Pair(INPUTS + STATE + "".join(alphabets) + "minimize s", values)
        found = pair.take(pair.candidates()[i]) or [pair.state()[name] for name in VARIABLES]
        assert_as_python(found, lambda body=body: python_state(body, values), as_heur(body))


@pytest.mark.parametrize("seed", range(3 * EFFORT))
@settings(max_examples=10, phases=[Phase.generate])
@given(values=inputs(least=1))
def test_statements_on_temporary_values(seed, values):
    writer = Writer(-1 - seed)
    bodies = [writer.block(STATE_NAMES, 4, 2) for _ in range(5)]
    start, end = STATE.replace("state", "let"), ", ".join(VARIABLES)
    functions = [f"fn g{i}() {{{start}{as_heur(body)}\nreturn {end}\n}}\n" for i, body in enumerate(bodies)]
    found = harness.results(INPUTS + "".join(functions), [f"g{i}()" for i in range(5)], values)
    for body, each in zip(bodies, found, strict=True):
        assert_as_python(each, lambda body=body: python_state(body, values), as_heur(body))


@pytest.mark.parametrize("seed", range(5 * EFFORT))
@settings(max_examples=10, phases=[Phase.generate])
@given(values=inputs(least=2), choices=st.lists(st.integers(0, 20), min_size=3, max_size=3))
def test_constructions(seed, values, choices):
    text = Writer(seed).spec()
    pair = Pair(text, values, ["first", "second"][seed % 2])
    whole = Evaluator(language.check(text, "test.heur"), values)  # nothing is dropped from this one
    construction.start(whole)
    for choice in choices:
        genes = pair.candidates()
        if isinstance(genes, Failed) or not genes:
            return
        gene = genes[choice % len(genes)]
        if isinstance(pair.take(gene), Failed) or isinstance(
            harness.outcome(harness.take, whole, gene), Failed
        ):
            return
        state = {let.variable.name: whole.lookup(let.variable) for let in whole.model.states}
        assert all(value == state[name] for name, value in pair.state().items() if name)
    assert pair.score() == harness.outcome(harness.score, whole)


@pytest.mark.parametrize("seed", range(5 * EFFORT))
def test_exact_search_restores_its_snapshots(seed):
    values = {"a": 1, "b": 2, "x": 1.5, "word": "a", "ints": [2, 1, 3], "nested": [[1, 2], [3, 1]], "n": 2}
    values, writer, expected = values | {"m": np.array([[1, 2], [3, 4]])}, Writer(seed), None
    while not expected or isinstance(expected, Failed):  # many generated specs fail in some branch
        text = writer.spec()
        e = Evaluator(language.specialise(language.check(text, "test.heur"), "first"), values)
        construction.start(e)
        expected = harness.outcome(list, harness.solutions(e))
    assert heurdsl.compile(text).solve(values, strategy="exact").objective == min(expected)
