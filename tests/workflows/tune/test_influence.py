import pytest

import heurdsl
from heurdsl import language
from heurdsl.workflows.tune.influence import check_variable

PARTS = {"top": "", "domain": "range(4)", "feasible": "true", "h": "w * x", "apply": "", "goal": "total"}
SPEC = """param w = 2
record Bin {{load: int = 0, score: int = 0, items: list[int] = []}}
state bins = [Bin(), Bin()]
state total = 0
state seen: list[int] = []
{top}
alphabet put(x in {domain}) {{
    let bin = bins[x % 2]
    feasible fits: {feasible}
    heuristic {h}
    apply {{ total += x; bin.load += x; {apply} }}
}}
complete when step == 3
minimize {goal}
"""


def check(**parts):
    model = language.check(SPEC.format(**PARTS | parts), "s.heur")
    check_variable(model, None, [*model.params])


@pytest.mark.parametrize(
    ("parts", "line", "cause"),
    [
        ({"feasible": "x < w"}, 9, "the rule `fits` reads it"),
        ({"goal": "total * w"}, 14, "an objective reads it"),
        ({"domain": "range(w)"}, 7, "the alphabet `put` reads it"),
        ({"domain": "range(4) if x != w"}, 7, "the alphabet `put` reads it"),
        ({"top": "require few: total < w"}, 6, "the rule `few` reads it"),
        ({"top": "prefer few: total < 3 costs w"}, 6, "the rule `few` reads it"),
        ({"top": "fn add(n) { total += n }", "apply": "add(w)"}, 14, "through `total`"),
        ({"top": "fn add() { total += 1 }", "apply": "if w > 1 { add() }"}, 14, "through `total`"),
        ({"top": "state m: map[int, int] = {}", "apply": "m[x] = w", "goal": "m.get(0, 0)"}, 14, "`m`"),
        ({"top": "state m: int | none = none", "apply": "m = w", "feasible": "m != 3"}, 9, "through `m`"),
        ({"top": "check sane: w > 0"}, 6, "the rule `sane` reads it"),
        ({"top": "let a = w + 1; let b = a * 2", "feasible": "x < b"}, 9, "through `a`, then `b`"),
        ({"top": "fn cap() { return w * 2 }", "feasible": "x < cap()"}, 6, "the rule `fits` reads it"),
        ({"top": "state room = w", "feasible": "x < room"}, 9, "through `room`"),
        ({"apply": "total += w"}, 14, "an objective reads it through `total`"),
        ({"apply": "if x > w { total += 1 }"}, 14, "through `total`"),
        ({"apply": "for i in range(w) { total += 1 }"}, 14, "through `total`"),
        ({"apply": "for i in range(9) { if i > w { break }; total += 1 }"}, 14, "through `total`"),
        ({"apply": "let last = seen.pop() if w > 1 else 0", "goal": "len(seen)"}, 14, "through `seen`"),
        ({"apply": "let alias = seen; alias.append(w)", "goal": "sum(seen)"}, 14, "`seen`"),
        ({"apply": "seen.extend([w])", "goal": "sum(seen)"}, 14, "through `seen`"),
        ({"apply": "bin.load += w", "feasible": "bin.load < 9"}, 9, "through `Bin.load`"),
        ({"apply": "bins[w].load += 1", "feasible": "bin.load < 9"}, 9, "through `Bin.load`"),
        ({"apply": "bin.items.append(w)", "goal": "sum(bins[0].items)"}, 14, "through `Bin.items`"),
        ({"apply": "bins.append(Bin(load=w))", "goal": "bins.last.load"}, 14, "`Bin.load`"),
        (
            {"top": "fn new(n) { return Bin(n) }", "apply": "bins.append(new(w))", "goal": "bins.last.load"},
            14,
            "an objective reads it",
        ),
        ({"apply": "bin.score = w", "feasible": "bins[0] != bins[1]"}, 9, "through `Bin.score`"),
    ],
)
def test_a_param_that_is_part_of_the_problem_is_refused_at_the_place(parts, line, cause):
    with pytest.raises(heurdsl.SpecError, match="`w` cannot be varied") as raised:
        check(**parts)
    [fault] = raised.value.diagnostics
    assert (fault.file, fault.line) == ("s.heur", line)
    assert cause in fault.message


def test_a_param_that_ends_the_solution_is_refused():
    model = language.check(SPEC.format(**PARTS).replace("step == 3", "step == w"), "s.heur")
    with pytest.raises(heurdsl.SpecError, match="`complete when` reads it"):
        check_variable(model, None, [*model.params])


@pytest.mark.parametrize(
    "parts",
    [
        {"top": "let a = [w * i for i in range(4)]", "h": "a[x]"},
        {"top": "state mood = w", "apply": "mood += w * x", "h": "mood * x"},
        {"apply": "bin.score += w", "h": "bin.score", "feasible": "bin.load < 9"},
        {"apply": "bins.append(Bin(x, score=w))", "h": "bin.score", "goal": "len(bins) + bins.last.load"},
        {"top": "fn twice(n) { let m = n; m += n; return m }", "h": "twice(w)", "feasible": "twice(x) < 9"},
        {"apply": "let mine = copy(seen); mine.append(w)", "goal": "len(seen)"},
        {"h": "x, w"},
        {
            "top": "state a = {0: 1}; state b = {0: 1}",
            "apply": "a[x] = w; b[x] = 1",
            "h": "a[0]",
            "goal": "b[0]",
        },
        {"top": "output shown = [{weight: w}]"},
    ],
)
def test_a_param_that_reaches_only_the_heuristic_may_vary_and_no_other(parts):
    check(**parts)
    with pytest.raises(heurdsl.OptionError, match="varying `w` would change nothing: no heuristic reads it"):
        check(**parts | {"h": "x"})
