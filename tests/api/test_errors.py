import numpy as np
import pytest

import heurdsl
from tests.api.support import KNAPSACK, cargo, compiled, example, trips, write_trips


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("time", each) for each in (0, -1, "soon", True, float("nan"), [1])],
        *[("seed", each) for each in (-1, 1.5, 1 << 70)],
        *[("target", each) for each in ("low", True, [float("nan")])],
        *[("out", each) for each in (5, b"x.json", [None], "a\0.json")],
        *[("cluster", each) for each in (5, "", True)],
        ("evaluations", 0),
        ("strategy", "best"),
        ("heuristic", 1),
        ("params", [1]),
        ("params", {1: 2}),
        ("columns", "start"),
        ("pace", [-1]),
        *[("where", each) for each in ("mode", 5, {"mode": []}, 'a="b')],
        ("start", 5),
        ("checkpoint", 5),
        ("checkpoint_every", "often"),
        ("checkpoint_every", 1),
        ("progress", True),
        ("stop", True),
    ],
    ids=repr,
)
def test_a_wrong_option_is_named(name, value):
    with pytest.raises(heurdsl.OptionError, match=f"`{name}`"):
        example("tsp").solve(**{name: value})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda p: p.solve(checkpont="x"), "did you mean `checkpoint`"),
        (lambda p: p.solve(heuristic="furthest"), "did you mean `farthest`"),
        (lambda p: p.solve(params={"strat": 1}), "did you mean `start`"),
        (lambda p: p.solve(params={"start": "x"}), "parameter `start` cannot be 'x'"),
        (lambda p: p.solve(params={"start": np.arange(2)}), "parameter `start` cannot be"),
        (lambda p: p.solve(target=[1, 2]), "2 value.s., for 1 objective"),
        (lambda p: p.solve(strategy="exact", islands=2), "islands need"),
        (lambda p: p.solve(strategy="exact", cluster="tcp://127.0.0.1:1"), "a cluster runs islands"),
        (lambda p: p.check(seed=1), "`check` has no option `seed`"),
        (lambda p: p.verify(solution=None), "`solution`"),
        (lambda p: p.verify(solution=[], strategy="exact"), "`verify` has no option"),
        (lambda p: p.verify(solution=[], params=5), "`params`"),
        (lambda p: p.explain(solution=[], step="1"), "`step`"),
        (lambda p: p.explain(solution=[], step=-1), "`step`"),
        (lambda p: p.study(beta=0.5), "did you mean `betas`"),
        (lambda p: p.study(heuristics=[1]), "`heuristic`"),
        (lambda p: heurdsl.compile(b"problem p"), "takes a spec's text"),
        (lambda p: heurdsl.compile("tsp.heur"), "`load` takes a file"),
        (lambda p: heurdsl.load(0), "takes a path"),
        (lambda p: heurdsl.load(KNAPSACK), "`compile` takes a spec's text"),
        (lambda p: heurdsl.load_result(None), "takes a path"),
    ],
)
def test_a_slip_gets_a_hint(call, words):
    with pytest.raises(heurdsl.OptionError, match=words):
        call(example("tsp"))


@pytest.mark.parametrize(
    "data", [5, object(), b"x", {"dist": "far"}, {1: 2}, "absent.csv", "a\0b"], ids=lambda d: type(d).__name__
)
def test_wrong_data_is_a_data_error(data):
    with pytest.raises(heurdsl.DataError):
        example("tsp").solve(data)


def test_numpy_numbers_are_options_too():
    result = example("tsp").solve(
        seed=np.int64(3), evaluations=np.int32(5), target=np.int64(1), time=np.float32(9)
    )
    assert (result.seed, result.evaluations, result.settings.target) == (3, 5, [1])


def test_a_spec_file_that_cannot_be_read(tmp_path):
    with pytest.raises(heurdsl.FileError, match=r"absent\.heur: cannot read"):
        heurdsl.load(tmp_path / "absent.heur")
    (tmp_path / "old.heur").write_bytes("problem p\n# cafМосква".encode("cp1251"))
    with pytest.raises(heurdsl.SpecError, match=r"old\.heur:2:6: error: this is not UTF-8"):
        heurdsl.load(tmp_path / "old.heur")
    (tmp_path / "wide.heur").write_text(KNAPSACK, "utf-16")
    assert heurdsl.load(tmp_path / "wide.heur").name == "knapsack"


@pytest.mark.parametrize("call", ["check", "solve"])
def test_a_failed_check_names_the_file_the_row_and_the_values(call, tmp_path):
    path = write_trips(tmp_path / "bad.csv", [*trips()[:2], {"id": "007", "start": "09:00", "end": "08:00"}])
    with pytest.raises(heurdsl.DataError) as caught:
        getattr(example("bus_duties"), call)(path)
    assert str(caught.value).startswith(f"{path}: row 4: a trip cannot end before it starts")
    assert "id = 007, start = 09:00, end = 08:00" in str(caught.value)


def test_a_check_on_a_param_and_a_check_without_data():
    with pytest.raises(heurdsl.DataError, match="`start` is a city's position"):
        example("tsp").check(params={"start": 999})
    assert compiled(KNAPSACK).check() == []


def test_a_faulty_output_shows_before_the_search_ends():
    problem = compiled(KNAPSACK + "require few: len(chosen) < 3\noutput bad = [{x: weight[n]}]")
    with pytest.raises(heurdsl.RunError, match=r"<spec>:20"):
        problem.solve(cargo(1), time=600, seed=1)


def test_out_is_checked_before_the_search(tmp_path):
    for options in (
        {"out": tmp_path / "absent" / "x.json"},
        dict.fromkeys(("out", "checkpoint"), tmp_path / "x.json"),
    ):
        with pytest.raises(heurdsl.FileError, match=r"x\.json"):
            example("tsp").solve(progress=lambda _: 1 / 0, **options)
