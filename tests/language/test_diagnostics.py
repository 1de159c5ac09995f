"""What a planner reads after a mistake."""

import re

import pytest

import heurdsl

SPEC = """input trips: table {id: text, start: time, end: time}
record Duty {legs: list[trips], driven: int}
state xs = [1, 2]
state total = 0
%s
alphabet pick(t in trips) once {
    %s
    apply {
        %s
    }
}
minimize total
"""
# Each line is a mistake, with ‸ where the error must point, and words that the error must hold.
DECLARATIONS = """
‸x = 5 → write `let x`, `param x` or `state x`
‸def f(x): return x → a function starts with `fn`
‸import math → a spec imports nothing
‸minimise total → did you mean `minimize`?
‸for t in trips { } → statements belong in an `apply` or a `fn`
‸feasible total > 0 → `feasible` belongs inside an `alphabet`
‸// note → a comment starts with `#`
let x = 5 // ‸note → a comment starts with `#`
let x = 5 // the ‸note → a comment starts with `#`
let x = ‸.5 → digits on both sides of its point
let x = xs[:‸:-1] → a slice has no step
let x = ‸None → write `none`
let x = ‸math.sqrt(2) → with no prefix
let x = 1 if total‸ → `a if condition else b`
let x = total &‸& 1 → write `and`
let x = ‸!total → write `not`
let x = 1 ‸=< 2 → write `<=`
let x = 1 ‸≤ 2 → write `<=`
let x = ‸（1） → write `(`
let x = xs ‸is xs → to compare, write `==` or `!=`
let x = 1.5‸h → durations are written `90min`, `4h`, `6h30min` or `1d6h`
let x = 2 ‸total → is an operator, a comma or a bracket missing?
let x = ‸25:61 → an hour has no minute 61
let x = ‸9223372036854775808 → does not fit in 64 bits
let x = ‸"a" + "b" → text can only be compared and shown
let x = ‸"abc → this text has no closing quote
let x = ‸(1 + 2 → this `(` is never closed
let x = 1 + 2‸) → this `)` closes nothing
let x = sorted(xs, ‸reverse=True) → write `reversed(sorted(...))`
let x = min(xs, ‸key=abs) → `argmin(cost(x) for x in xs)`
let x = min(xs, key=lambda ‸v: v) → `argmin(cost(x) for x in xs)`
let x = ‸[] → state the type, as in `xs: list[int] = []`
let x = trips.‸start → `[row.start for row in trips]`
let x = trips[0][‸"start"] → write a dot and the name
let x = xs.‸length → its size is `len(...)`
let x = ‸xs(0) → to index it, write `[...]`
let x = xs[‸total / 2] → expected an int, but this is a float
let x = [v for v in ‸5] → write `range(...)`
let x = ‸total or 5 → `or` joins conditions
let x = ‸totl → did you mean `total`?
let x = ‸x + 1 → `x` is defined in terms of itself
let x = f(1); fn f(i) -> int = c[0]; let ‸c = [g(1)]; fn g(i) = f(i) → `c` is defined in terms of itself
fn f(n) = ‸f(n); let x = f(1) → state its result, as in `fn f(...) -> int`
fn ‸f(x: int) { if x { return 1 } } → `f` can end without a result
fn f(a, b‸=1) = a → parameters have no defaults
fn f(a) = a; let x = f(‸a=1) → give the arguments in order
fn f(a) { total += a; return a }; let x = ‸f(1) → only `apply` can call it
fn f(a) { ‸a.append(1); return 0 }; let x = f([1]) → `a` is an argument or a copy
let ‸in = 1 → `in` is a reserved word
let ‸total = 1 → `total` is already defined on line 4
record ‸Duty {a: int} → `Duty` is already defined on line 2
state ‸step = 0 → `step` is built in
state y: int‸ → give it a value
let k = total; state y = ‸k → cannot depend on `k`
input n‸ → give it a type, as in `n: int`
input s: ‸str → write `text`
input m: int[‸n] → declare `input n: int`
‸check total > 0 → use `require`
output o = ‸xs → an output is a list of rows
prefer total > 0 costs ‸"a" → expected a number
prefer low: total < 5 ‸cost 3 → write `costs`
prefer total < 5 ‸weight 3 → write `costs`
prefer x > 0 for x in xs ‸cost 2 → write `costs`
let x = ‸nnoe → did you mean `none`?
let x = ‸flase → did you mean `false`?
let x = ‸Inf → did you mean `inf`?
prefer x > 0 for x in xs ‸costs 2 → `prefer x > 0 costs 5 for ...`
prefer a: total > 0; prefer ‸a: total > 1 → there is already a soft rule `a`
prefer ‸penalty < 3 → `penalty` is defined in terms of itself
let x = ‸penalty → this spec has none
let x = {‸1.5: 2} → the key of a map cannot be a float
let x = {1: 2}[‸"a"] → expected an int, but this is text
let x = {"a": 2}[‸"a"] → to make it a map, state its type
let x = {1: 2}.‸add(1) → it has get, pop
let x = ‸{1: 2} == {1: 2} → maps cannot be compared
let x: ‸map[int] = {} → as in `map[text, int]`
state y = ‸none → as in `best: int | none = none`
state y: int = ‸none → state the type as `int | none`
state y: ‸int | text = 1 → `|` joins one type with `none`
state y: int | none = 1; require ‸y → compare it, as in `!= none`
require ‸total != none → which is never none
input k: ‸int | none → give a default
state y: int[trips, 3] = 0; require y[‸0, trips[0]] → are the indexes in the right order?
input v: table {id: text}; state y: int[v] = 0; require y[‸trips[0]] → is for the rows of `v`
state y: int[trips] = 0; fn f() { ‸y.append(1) } → its length is fixed
input c: int[‸trips] → declare `input n: int`
input v: table {a: list[int] = ‸1} → written out, such as `[]`
fn ‸f(a: int) { let b = a } → has no result, and does not change the state
fn f(a: int) { if a { ‸return }; return 1 } → `return` needs a value
fn f(n) -> int { if n { let k = g(n) }; total = 1; return 1 }; fn g(n) = f(0); require ‸f(1) → only `apply`
output o = [{a: 1}]; picture ‸grid(o, row: a) → a `grid` picture needs `column: column`
minimize‸: total → leave out the `:`
alphabet b(x in [0.5 * total]) ‸once {} → name them with `as`
"""
CLAUSES = """
‸total += 1 → changes to the state go in `apply { ... }`
‸feasable total > 0 → did you mean `feasible`?
‸require total > 0 → is written `feasible ...`
feasible total ‸= 1 → to compare, write `==`
feasible ‸xs.pop() > 0 → only `apply` can change
heuristic t.‸strt → did you mean `start`?
heuristic ‸t → name one of its columns
heuristic (1, ‸t) → name one of its columns
‸prefer total > 0 → stands outside any alphabet
phase ‸total / 2 → a phase cannot be a float
"""
STATEMENTS = """
total++‸ → to add one, write `+= 1`
if total > 0‸: total = 1 → a block goes in braces
if total ‸= 1 { } → to compare, write `==`
‸y = 1 → write `let y = ...`
let y‸ → give it a value
let ‸total = total + 1 → would hide the state `total`
‸total += 0.5 → start the variable as a float
‸total == 1 → to assign, write `=`
‸pass → a block may be empty
‸print(total) → a spec shows values with `output`
del ‸xs[0] → write `xs.pop(i)`
xs.‸add(1) → write `append`
xs = ‸xs.append(1) → this gives no value
‸t.start = 1 → inputs cannot be changed
let b = argmin(0 for r in [[1]] for k in xs); ‸b[0].append(1) → `let a, b = argmin(...)`
‸break → outside any loop
for x in xs { ‸x += 1 } → `x` is a loop variable
for row in [[1]] { ‸row.append(1) } → is an argument or a copy
"""


def errors(text):
    with pytest.raises(heurdsl.SpecError) as caught:
        heurdsl.compile(text)
    return caught.value.diagnostics


@pytest.mark.parametrize(
    ("place", "mistake", "words"),
    [
        (place, *line.split(" → "))
        for place, lines in enumerate([DECLARATIONS, CLAUSES, STATEMENTS])
        for line in lines.strip().splitlines()
    ],
)
def test_mistakes(place, mistake, words):
    marked = SPEC % tuple(mistake if i == place else "" for i in range(3))
    before, text = marked.partition("‸")[0].split("\n"), marked.replace("‸", "")
    [error] = errors(text)
    assert words in f"{error.message} {error.hint}"
    assert (error.line, error.column) == (len(before), len(before[-1]) + 1)
    assert error.source_line == text.split("\n")[error.line - 1]
    assert not re.search(r"[A-Z_]{3}|\$END", error.message + error.hint)


def test_the_whole_message(tmp_path):
    path = tmp_path / "plan.heur"
    path.write_text(SPEC % ("", "feasible Duty([t], 0).drivn <= 9h", ""))
    with pytest.raises(heurdsl.SpecError) as caught:
        heurdsl.load(path)
    assert str(caught.value) == (
        f"{path}:7:27: error: `Duty` has no field `drivn`\n"
        "    7 |     feasible Duty([t], 0).drivn <= 9h\n"
        "      |                           ^^^^^ did you mean `driven`?"
    )


def test_several_errors_come_in_one_run():
    assert [each.line for each in errors(SPEC % ("let a = b", "heuristic t.x", "total = 0.5"))] == [5, 7, 9]
    assert [each.line for each in errors(SPEC % ("let a = * 2", "heuristic )", ""))] == [5, 7]


def test_one_mistake_is_told_once():
    assert len(errors(SPEC % ("let a = b\nfn f(x) = a + x", "heuristic f(1)", "total = a"))) == 1


def test_an_empty_spec_says_what_it_lacks():
    assert [each.message for each in errors("")] == [
        "the spec has no `alphabet`",
        "the spec has no objective",
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_byte_order_marks_and_line_ends_do_not_move_an_error(tmp_path, encoding, line_end):
    path = tmp_path / "plan.heur"
    path.write_bytes((SPEC % ("let 仕業 = 1 + 仕事", "", "")).replace("\n", line_end).encode(encoding))
    with pytest.raises(heurdsl.SpecError) as caught:
        heurdsl.load(path)
    assert str(caught.value).splitlines()[1:] == [
        "    5 | let 仕業 = 1 + 仕事",
        "      | " + " " * 15 + "^^^^",
    ]


def test_a_fault_at_run_time_points_into_the_spec():
    with pytest.raises(heurdsl.RunError) as caught:
        heurdsl.compile("state xs = [1]\nalphabet a once { apply { xs.remove(4) } }\nminimize 0").solve()
    assert str(caught.value).splitlines()[0] == "<spec>:2:27: error: 4 is not in the list"


@pytest.mark.parametrize("name", ["done", "node", "one", "info", "pin", "tree"])
def test_a_good_name_is_not_taken_for_a_constant(name):
    with pytest.raises(heurdsl.SpecError, match=name) as caught:
        heurdsl.compile(SPEC % (f"let x = {name}", "", "total += 1"))
    assert not re.search("`(none|inf|pi|true)`", caught.value.diagnostics[0].hint)
