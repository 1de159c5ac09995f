"""Warnings about a spec that holds the search back. Each goes once its remedy is followed."""

import pytest

from heurdsl.search.evolve import advice
from heurdsl.search.evolve.shape import Structure
from tests.api.support import compiled, example, example_names
from tests.search.evolve import problems

QUEUE = """
input n: int
input dist: int[n, n]
record Job {id: int}
state waiting = [Job(id) for id in range(n)]
state now = 0
state total = 0
alphabet run(job in waiting) {
    heuristic dist[0, job.id]
    apply {
        now += dist[0, job.id]; total += now * dist[1, job.id]
        waiting.pop([j.id for j in waiting].index(job.id))
    }
}
minimize total
"""
TIGHT = """
state used: bool[9] = false
phase step
alphabet put(x in range(9)) { feasible not used[x]; apply { used[x] = true } }
complete when step == 10
"""
LAST_RESORT = "state left = 0\nalphabet skip { heuristic 1; apply { left += 1 } }\nrequire left == 0\n"


def warnings(text):
    data = problems.places(1) if "dist" in text else None
    return " ".join(compiled(text).solve(data, evaluations=60_000, seed=1).warnings)


@pytest.mark.parametrize(
    ("text", "words", "mended"),
    [
        (problems.ROSTER.replace("phase person, day", "phase step"), "`phase day, person`", problems.ROSTER),
        (
            QUEUE,
            "alphabet `run` names its symbols by their place",
            QUEUE.replace("waiting) {", "waiting) as job.id {"),
        ),
        (TIGHT, "Add a last resort", TIGHT + LAST_RESORT),
    ],
    ids=["phase", "names", "dead ends"],
)
def test_a_warning_and_its_remedy(text, words, mended):
    assert words in warnings(text)
    assert warnings(mended) == ""


@pytest.mark.parametrize(("breadth", "remedy"), [(5000, "Offer fewer"), (9, "more `time`")])
def test_a_starved_run_is_told_where_its_time_went(breadth, remedy):
    assert remedy in advice._starved(Structure(500, [], breadth=breadth), 900)


@pytest.mark.parametrize("name", [name for name in example_names() if name != "tsp_large"])
def test_the_examples_get_no_advice(name):
    assert example(name).solve(evaluations=25_000, seed=1).warnings == []
