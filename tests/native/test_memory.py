"""Views, copies, temporary values and snapshots."""

import ctypes

import pytest

from heurdsl.native import Stopped
from heurdsl.search import standard as search
from tests.native.harness import Failed, Pair, after, results

STATE = "state xs = [1, 2, 3, 4]\nstate grid = [[1], [2, 3]]\nstate s = 0"


@pytest.mark.parametrize(
    ("body", "name", "expected"),
    [
        ("for x in reversed(xs) { s += xs.pop() }", "s", 10),
        ("for i, x in reversed(enumerate(xs)) { if x % 2 == 0 { xs.pop(i) } }", "xs", [1, 3]),
        ("for x in reversed(xs) { s += x; xs.clear() }", "s", 4),
        ("for x in reversed(reversed(xs)) { s += x; xs.pop() }", "s", 3),
        ("for x, y in zip(xs, reversed(xs)) { s += x * y; xs.pop() }", "s", 10),
        ("for x in xs { s += x; xs = [9] }", "s", 10),
        ("for i in range(4) { s += xs[i]; xs = [5, 5, 5, 5] }", "s", 16),
        ("let row = grid[1]; grid.clear(); grid.append([7]); row.append(4); xs = row", "xs", [2, 3, 4]),
        ("let row = grid[0]; for i in range(99) { grid.append([i]) }; row[0] = 8; s = grid[0][0]", "s", 8),
        ("grid.append(xs); xs[0] = 9", "grid", [[1], [2, 3], [1, 2, 3, 4]]),
        ("grid = [[0]] * 2; grid[0][0] = 1", "grid", [[1], [0]]),
        ("grid[0], grid[1] = grid[1], grid[0]", "grid", [[2, 3], [1]]),
        ("xs += xs", "xs", [1, 2, 3, 4] * 2),
        ("let best = [0]; for x in xs { let t = [x, x]; if x == 2 { best = t } }; xs = best", "xs", [2, 2]),
        ("let all = [[0]]; for x in xs { let v = all[0]; v.extend([x] * 3) }; s = sum(all[0])", "s", 30),
    ],
)
def test_views_and_copies(body, name, expected):
    assert after(STATE, body)[name] == expected


def test_a_check_is_not_hoisted_over_a_list_that_shrinks():
    fault = after(STATE, "for i in range(4) { s += xs[i]; xs.pop() }")
    assert fault.message == "index 2 is out of range: `xs` has length 2"


def test_a_let_means_the_state_before_the_step():
    declarations = STATE + "\nlet total = sum(xs)\nlet ordered = sorted(xs)\nlet unread = xs[99]"
    state = after(declarations, "xs.clear(); for i in range(9) { s += len([i]) }; s += total + ordered[1]")
    assert state["s"] == 21


def test_so_does_its_fault():
    fault = after(STATE + "\nlet fifth = xs[4]", "xs.append(5); s = fifth")
    assert fault == Failed("index 4 is out of range: `xs` has length 4", 4)


def test_loops_free_their_temporary_values():
    pair = Pair("""
        fn wide(i) = sum([i] * 500)
        fn long() { let n = 0; while n < 500 { let row: int[500] = 1; n += row[n] }; return n }
        alphabet pick(i in range(500) if [i] * 500) as i { heuristic wide(i) }
        output o = [{v: sum(wide(i) for i in range(500)) + long()}]
        minimize 0""")
    native = pair.native
    assert len(native.candidates()) == 500
    native.run(search.advance, 499 << 6, -1)
    assert native.machine.taken and native.report(0) == [[500 * 499 * 250 + 500]]
    assert native.machine.scratch.current == 1


def test_values_survive_the_move_to_a_larger_chunk():
    texts = ["sum(len([i] * (i * 1500)) for i in range(4))", "max([i] * 2000 for i in range(3))[-1]"]
    assert results("", texts) == [9000, 2]


def test_a_stop_leaves_no_half_made_value():
    squares = "[i * j for i in range(step + 3) for j in [i]]"  # an outer loop always looks at the flag
    pair = Pair(f"let squares = {squares}\nalphabet a once {{}}\nminimize sum(squares)")
    flag = ctypes.c_int64.from_address(pair.native.machine.stop)
    flag.value = 1
    with pytest.raises(Stopped):
        pair.native.enter("judge")
    flag.value = 0
    assert pair.score() == (0.0, [5])


def test_symbols_whose_codes_collide_are_told_apart():
    pair = Pair("state s = 0\nalphabet a(k in [0, 1 << 58, 1 << 59]) once { apply { s = k } }\nminimize s")
    genes = pair.candidates()
    assert len({gene[1] for gene in genes}) == 1
    pair.take(genes[2])
    assert pair.state()["s"] == 1 << 59
    assert [gene[2] for gene in pair.candidates()] == [0, 1]
