"""Past each limit comes a refusal that names it, and no spec can hang or crash the process."""

import json
import re
import zipfile

import pytest

from heurdsl.base import limits
from tests.native.capped import run_capped

IDLE = "\nalphabet idle once {}\nminimize "
# One process serves many cases, since starting it costs more than most of them.
SOLVE = """
import json, sys, heurdsl
for text, data, options in json.load(sys.stdin):
    try:
        result = heurdsl.compile(text).solve(data, **{"strategy": "greedy", "threads": 1} | options)
        print(result.status, result.stopped_by, result.objective, result.message, flush=True)
    except heurdsl.HeurError as error:
        print("refused:", str(error).splitlines()[0], flush=True)
"""


def outcomes(cases, seconds=120):
    done = run_capped("-c", SOLVE, input=json.dumps(cases), seconds=seconds)
    assert done.returncode == 0, f"after {len(done.stdout.splitlines())} cases: {done.stderr[-2000:]}"
    return done.stdout.splitlines()


def lines(template, count):
    """`@` counts from 1, and `^` is one less."""
    return "".join(f"\n{template}".replace("@", str(i + 1)).replace("^", str(i)) for i in range(count)) + "\n"


def listed(item, count, separator=", "):
    return separator.join([item] * count)


TUPLES = "let t0 = (step, 1)" + lines("let t@ = (t^, t^)", 6)
REFUSED = [
    ("SPEC_BYTES", "#" * (limits.SPEC_BYTES + 1), "256 KB"),
    ("NESTING", IDLE + listed("1", 5000, " + "), "60"),
    ("NESTING", IDLE + listed("1", 5000, " < "), "60"),
    ("NESTING", IDLE + "sum(1" + " for i in [1]" * 5000 + ")", "60"),
    ("NESTING", IDLE + "sum(1 for i in [1]" + " if i" * 5000 + ")", "60"),
    ("NESTING", "fn f() { if true {}" + " elif true {}" * 5000 + "}", "60"),
    ("DEPTH", lines("let a^ = a@", 600) + "let a600 = 1" + IDLE + "0", "500"),
    ("DEPTH", lines("record R^ {x: R@}", 600) + IDLE + "0", "500"),
    ("DEPTH", "record A {x: int = A().x}" + IDLE + "0", "500"),
    ("OPERATIONS", "state xs = [1]\nalphabet a { apply {" + "xs.sort()\n" * 999 + "}}\nminimize 0", "50,000"),
    ("OPERATIONS", TUPLES + IDLE + f"sum([{listed('t6 < t6', 300)}])", "50,000"),
    ("OPERATIONS", "let a0 = step" + lines("let a@ = a^; output o@ = [{v: a@}]", 300) + IDLE + "0", "50,000"),
    ("FUNCTION_VERSIONS", lines("fn f@(x: int) = x", 501) + IDLE + "0", "500"),
    ("RECURSION", "fn f(n) -> int = f(n + 1)" + IDLE + "f(0)", "100"),
    ("RECURSIVE_OPERATIONS", f"fn f(n) -> int = f(sum([{listed('n', 3000)}]))" + IDLE + "f(0)", "3,000"),
    ("TYPE_DEPTH", "fn f(x) -> int = f([x])" + IDLE + "f(0)", "16"),
    ("TYPE_PARTS", "let t0 = 1" + lines("let t@ = (t^, t^, t^)", 15) + IDLE + "0", "500"),
    ("OBJECTIVES", IDLE + listed("0", 9), "8"),
    ("ALPHABETS", lines("alphabet a@ once {}", 64) + IDLE + "0", "64"),
    ("PARAMETERS", f"alphabet a({listed('i in [1]', 5)}) {{}}\nminimize 0", "4"),
    ("PARAMETERS", f"alphabet a({listed('i in range(40000)', 4)}) {{}}\nminimize 0", "32,768"),
    ("NAME_PARTS", f"phase {listed('step', 9)}" + IDLE + "0", "8"),
    ("HEURISTIC_PARTS", "alphabet a once { heuristic (1, 2, 3, 4, 5) }\nminimize 0", "4"),
    ("STEPS", "alphabet again {}\nminimize 0", "2,000,000"),
    ("CANDIDATES", "alphabet a(i in range(10 ** 12)) {}\nminimize 0", "5,000,000"),
    ("ARRAY_CELLS", "state xs: int[10 ** 12] = 0" + IDLE + "0", "100,000,000"),
    ("ROWS", "output o = [{v: i} for i in range(5_000_001)]" + IDLE + "0", "5,000,000"),
    ("STATE_BYTES", "state xs: int[50_000, 50_000] = 0" + IDLE + "0", "512 MB"),
    ("STATE_BYTES", "state xs = [1]\nalphabet a { apply { xs += xs } }\nminimize 0", "512 MB"),
]


def assert_names(outcome, amount):
    assert re.match(rf"refused: .*limit (of|is|is 0 to) {amount}(?![,\d]\d)", outcome), outcome


def test_limits_on_a_spec():
    found = outcomes([(text, None, {}) for _, text, _ in REFUSED])
    for (_, _, amount), outcome in zip(REFUSED, found, strict=True):
        assert outcome.startswith("refused: <spec>:")
        assert_names(outcome, amount)


def test_limits_on_data(tmp_path):
    with open(tmp_path / "large.csv", "wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        for name in ("trips.txt", "stop_times.txt", "stops.txt", "calendar.txt"):
            archive.writestr(name, "")
            archive.getinfo(name).file_size = limits.UNPACKED_BYTES + 1
    table = "input trips: table {id: text, start: time}" + IDLE + "0"
    cases = {
        "1024 MB": (table, str(tmp_path / "large.csv"), {}),
        "1024 MB$": (table, str(tmp_path / "feed.zip"), {}),
        "100,000,000": ("input n: int\ninput m: int[n, n] = 0" + IDLE + "0", {"n": 2 * 10**9}, {}),
        "5,000,000": ("input n: int\ninput name: label[n]" + IDLE + "0", {"n": 10**7}, {}),
    }
    for amount, outcome in zip(cases, outcomes([*cases.values()]), strict=True):
        assert_names(outcome, amount)


def test_distances_among_many_places_are_not_stored(tmp_path):
    (tmp_path / "line.csv").write_text("x,y" + lines("@,0", 10 * limits.STORED_DISTANCES))
    spec = "input n: int\ninput dist: int[n, n]" + IDLE + "dist[0, n - 1]"
    assert "[29999]" in outcomes([(spec, str(tmp_path / "line.csv"), {})])[0]


def test_the_limit_on_saved_states():
    spec = "state xs: int[2_000_000] = 0\nalphabet a(i in range(2)) {}\ncomplete when step == 999"
    assert_names(outcomes([(spec + "\nminimize 0", None, {"strategy": "exact", "time": 100})])[0], "2048 MB")


def test_20_000_brackets_at_the_command_line(tmp_path):
    (tmp_path / "deep.heur").write_text("minimize " + "(" * 20_000 + "1" + ")" * 20_000)
    done = run_capped("-m", "heurdsl", "solve", tmp_path / "deep.heur", seconds=5)
    assert done.returncode == 2
    assert "deep.heur:1:70: error: this is nested deeper than the limit of 60" in done.stderr
    assert "Traceback" not in done.stderr


def test_deep_and_large_specs_within_the_limits_are_solved():
    nested = "(1 + " * 50 + "f(n - 1)" + ")" * 50
    missed = {  # a missed rule is explained by the reference evaluator, so that must cope too
        lines("let a^ = a@ + 1", 150) + "let a150 = step\nrequire a0 < 0": 152,
        "let a0 = step" + lines("let a@ = a^ + 1", 500) + "require a500 < 0": 502,
        f"fn f(n: int) -> int = 0 if n == 0 else {nested}\nrequire f(99) < 0": 4951,
        "fn f0(x) = x + 1"
        + lines("fn f@(x) = f^(x) + f^(x)", 40)
        + "require f40(0) < 0 if step < 0 else 0": 1,
        "require " + listed("step > 5", 1000, " or "): 5,
    }
    found = outcomes([(text + IDLE + "0", None, {}) for text in missed])
    for amount, outcome in zip(missed.values(), found, strict=True):
        assert f"is missed by {amount} in all" in outcome


def test_a_deep_search_needs_no_deep_stack():
    spec = """state s = 0
        alphabet a(i in range(2)) { heuristic i; apply { s += i } }
        require step < 0
        complete when step == 30_000; minimize s"""
    assert "is missed by 30001" in outcomes([(spec, None, {"strategy": "exact", "evaluations": 50})])[0]


ENDLESS = "fn spin(n) { while n >= 0 { n = n % 7 + 1 }; return n }\nstate s = 0\n"


def test_the_time_limit_ends_an_endless_loop_anywhere():
    places = [
        "let c = spin(0)",
        "check spin(0) < 0",
        "state t = spin(0)",
        "phase spin(s)",
        "complete when spin(s) < 0",
        "alphabet a once { heuristic spin(s) }",
        "alphabet a once { apply { while true { s = 1 - s } } }",
        "alphabet a(i in range(1 << 62) if i * i % 4 == 2 - s * s or spin(0)) {}",
        "require spin(s) < 0",
        "require i >= s for i in range(1 << 62)",
        "output o = [{v: spin(s)}]",
        "fn f(n) -> int = 0 if n == 0 else f(n - 1) | f(n - 1)\nlet c = f(90 + step)\nrequire c",
    ]
    found = outcomes([(ENDLESS + place + IDLE + "s", None, {"time": 0.01}) for place in places])
    for place, outcome in zip(places, found, strict=True):
        assert outcome.split()[1] == "time", (place, outcome)


LEAK = """
import gc, resource, heurdsl
def peak_after(count):
    for i in range(count):
        heurdsl.compile(f"alphabet a once {{}}\\nminimize {i}").solve(strategy="greedy")
    gc.collect()
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
before = peak_after(30)
print(peak_after(200) / before)
"""


def test_200_compiles_leak_nothing():
    done = run_capped("-c", LEAK, seconds=60)
    assert float(done.stdout) < 1.05, done.stderr


@pytest.mark.parametrize("name", [name for name in vars(limits) if name.isupper() and name != "MB"])
def test_each_limit_is_documented_and_tested(name, examples):
    value = getattr(limits, name)
    unit = "MB" if value >= limits.MB else "KB"
    shown = f"{value // (limits.MB if unit == 'MB' else 1024)} {unit}" if "BYTES" in name else f"{value:,}"
    assert f"| {shown} | `{name}` |" in (examples.parent / "docs" / "limits.md").read_text(encoding="utf-8")
    tested_apart = ("FILE_BYTES", "UNPACKED_BYTES", "STORED_DISTANCES", "SEARCH_BYTES")
    assert name in (*(case[0] for case in REFUSED), *tested_apart)
