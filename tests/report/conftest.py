import pytest

from heurdsl.model.results import Result
from heurdsl.model.settings import Settings
from heurdsl.workflows.study.trials import run_study

GOALS = [{"name": "len(duties)", "sense": "minimize"}, {"name": "waiting", "sense": "minimize"}]


def clock(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


def make_result(ids=("007", "b", "c"), per_duty=2, **changes):
    rows = []
    for at, trip in enumerate(ids):
        start = 300 + at // per_duty * 5 + at % per_duty * 65
        rows.append(
            {"duty": at // per_duty + 1, "trip": trip, "start": clock(start), "end": clock(start + 55)}
        )
    roles = {"lane": "duty", "start": "start", "end": "end", "label": "trip"}
    fields = {
        "problem": "bus",
        "status": "feasible",
        "stopped_by": "evaluations",
        "objective": [2, 10],
        "goals": GOALS,
        "output": {"duties": rows},
        "columns": {"duties": {"duty": "int", "trip": "label", "start": "time", "end": "time"}},
        "decisions": [{"phase": trip, "symbol": "open", "key": None} for trip in ids],
        "evaluations": 5000,
        "seconds": 0.5,
        "seed": 7,
        "spec": "bus.heur",
        "data": ["my trips.csv"],
        "settings": Settings(evaluations=5000),
        "rule_alone": {"valid": True, "objective": [4, 8]},
        "history": [
            {"evaluations": 1, "seconds": 0, "objective": [4, 8], "valid": False},
            {"evaluations": 40, "seconds": 0.1, "objective": [3, 14], "valid": True},
            {"evaluations": 900, "seconds": 0.2, "objective": [2, 10], "valid": True},
        ],
        "pictures": [{"kind": "gantt", "table": "duties", "roles": roles}],
    }
    return Result(**fields | changes)


def make_failure():
    good = make_result()
    return make_result(
        status="unknown",
        objective=[],
        output={},
        decisions=[],
        message="The best attempt misses a rule.",
        breaches=[{"rule": "short_day", "message": "80 >= 390 is false", "by": 310, "rows": ["trips c"]}],
        attempt={"complete": True, "objective": [2, 10], "output": good.output, "decisions": good.decisions},
    )


def make_study():
    def trial(settings, stop):
        waiting = 900 + settings.seed % 50 - 10 * (settings.width or 0)
        return make_result(objective=[29 + (settings.heuristic == "遅い"), waiting], genes=100)

    return run_study(
        trial,
        problem="bus",
        goals=make_result().goals,
        heuristics=["soon", "遅い"],
        widths=[4, 12, 20],
        betas=[0.3, 0.7],
        trials=5,
        settings=Settings(strategy="paper", seed=1, target=[29, 800]),
        spec="bus.heur",
        data=[],
        progress=None,
    )


@pytest.fixture
def result():
    """Builds a result of bus duties from its trips' ids; keywords replace its fields."""
    return make_result


@pytest.fixture
def failure():
    return make_failure()


@pytest.fixture
def study():
    return make_study()


@pytest.fixture
def roster():
    """Builds a result with a grid picture from (person, day, shift) triples."""

    def build(shifts, **changes):
        rows = [dict(zip(("person", "day", "shift"), row, strict=True)) for row in shifts]
        roles = {"row": "person", "column": "day", "label": "shift", "color": "shift"}
        picture = {"kind": "grid", "table": "roster", "roles": roles}
        return make_result(output={"roster": rows}, columns={}, pictures=[picture], **changes)

    return build
