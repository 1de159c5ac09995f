"""Each move alone: what its children have that their parent has not."""

from collections import Counter

import pytest

from heurdsl.search.evolve.filling import BY_CHANCE, BY_GUIDE, BY_H
from heurdsl.search.evolve.lineage import BY_ORDER
from heurdsl.search.evolve.moves import assigning, choosing, reordering
from tests.search.evolve import problems
from tests.search.evolve.bench import NAMES, Bench

HOME = OPEN = 1  # the symbols of the second alphabets


def bred(text, move, mate=None, **style):
    bench = Bench(text, problems.places(1))
    bench.only_move(move, **style)
    return bench.symbols, bench.children(mate=mate)


def changed(parent, child):
    return [i for i, (a, b) in enumerate(zip(parent, child, strict=True)) if a != b]


def span(parent, child):
    where = changed(parent, child)
    return parent[where[0] : where[-1] + 1], child[where[0] : where[-1] + 1]


def duties(symbols):
    groups = {}
    for step, symbol in enumerate(symbols):
        groups[step] = [*(() if symbol == OPEN else groups.pop(symbol >> 6)), step]
    return {frozenset(group) for group in groups.values()}


def test_every_move_has_a_test():
    assert {
        name for name in NAMES if not any(each.startswith(f"test_{name}_") for each in globals())
    } == set()


def test_overrule_changes_one_decision():
    parent, children = bred(problems.ROSTER, "overrule", size=0)
    assert all(len(changed(parent, child)) == 1 for child in children)


def test_overrule_lets_a_heuristic_decide_along_a_line_of_the_grid():
    parent, children = bred(
        problems.ROSTER, "overrule", size=2, kin=choosing.RUN, axis=0, heuristic=BY_CHANCE
    )
    assert all(len({step % 6 for step in changed(parent, child)}) == 1 for child in children)


def test_the_engines_own_heuristic_takes_what_adds_least():
    data = problems.places(1)
    spec = problems.ROSTER.replace("20 * on_duty", "0 * on_duty")
    parent, children = bred(spec, "rebuild", heuristic=BY_GUIDE, noise=0, reluctance=2)
    later = [(step, child[step] >> 6) for child in children for step in changed(parent, child)[1:]]
    assert later and all(data["dist"][step][shift] == min(data["dist"][step][:3]) for step, shift in later)


def test_take_out_puts_a_symbol_back_at_the_end():
    parent, children = bred(problems.ORDER, "take_out", size=0, reading=BY_ORDER)
    assert all(child[:-1] == [each for each in parent if each != child[-1]] for child in children)


def test_replace_leaves_no_symbol_that_is_needless():
    dist = problems.places(1)["dist"]
    parent, children = bred(problems.COVER, "replace", variant=1, reading=BY_ORDER)
    assert sum(set(child) != set(parent) for child in children) > len(children) / 2
    for child in children:
        reach = [{c for c in range(48) if dist[symbol >> 6][c] < 25} for symbol in child]
        times = Counter(c for each in reach for c in each)
        assert len(times) == 48 and all(any(times[c] == 1 for c in each) for each in reach)


def test_add_takes_a_symbol_that_the_parent_never_takes():
    parent, children = bred(problems.COVER, "add", variant=0, patience=3)
    assert all(len(set(child) - set(parent)) == 1 for child in children)


def test_add_takes_a_lost_symbol_just_before_it_is_lost():
    bench = Bench(
        """alphabet visit(x in range(30)) once { feasible x != 29 or step <= 12; heuristic x }
        complete when step == 30""",
        None,
    )
    assert len(bench.symbols) == 29
    bench.only_move("add", variant=0, focus=1)
    steps = Counter(child.index(29 << 6) for child in bench.children(200))
    assert steps.most_common(1)[0][0] == 12


def test_cross_takes_the_mates_symbols():
    other = Bench(
        problems.ROSTER.replace("heuristic on_duty[day, shift]", "heuristic -shift"), problems.places(1)
    )
    parent, children = bred(problems.ROSTER, "cross", mate=other.parent)
    assert all(child[step] == other.symbols[step] for child in children for step in changed(parent, child))


def test_rebuild_leaves_the_rest_to_the_heuristic():
    dist = problems.places(1)["dist"]
    parent, children = bred(problems.ROUTES, "rebuild", heuristic=BY_H, noise=0, reading=BY_ORDER)
    for child in children:
        first = next(i for i, symbol in enumerate(child) if symbol != parent[i])
        for i in range(first + 1, len(child)):
            later = [dist[child[i - 1] >> 6][each >> 6] for each in child[i:] if each != HOME]
            assert child[i] == HOME or later[0] == min(later)


def test_shift_takes_one_symbol_earlier_or_later():
    parent, children = bred(problems.ORDER, "shift", size=0)
    for old, new in (span(parent, child) for child in children):
        assert new in (old[1:] + old[:1], old[-1:] + old[:-1])


def test_exchange_moves_a_run():
    parent, children = bred(problems.ORDER, "exchange", variant=reordering.PULL, partner=choosing.NEAR)
    for old, new in (span(parent, child) for child in children):
        assert any(new == old[k:] + old[:k] for k in range(len(old)))


def test_exchange_trades_the_tails_of_two_routes():
    def links(symbols):
        return {link for link in zip([HOME, *symbols], symbols, strict=False) if HOME not in link}

    parent, children = bred(problems.ROUTES, "exchange", variant=reordering.TAILS, patience=0)
    assert all(len(links(child) - links(parent)) <= 2 and set(child) == set(parent) for child in children)
    assert any(len(links(child) - links(parent)) == 2 for child in children)


def test_reverse_turns_a_run_round():
    parent, children = bred(problems.ORDER, "reverse")
    assert all(new == old[::-1] for old, new in (span(parent, child) for child in children))


def test_swap_exchanges_the_runs_of_two_people():
    parent, children = bred(problems.ROSTER, "swap", axis=0, variant=2, size=2)
    for child in children:
        assert len({step % 6 for step in changed(parent, child)}) == 2
        assert all(sorted(child[day : day + 6]) == sorted(parent[day : day + 6]) for day in range(0, 48, 6))


def test_rotate_moves_a_line_along():
    parent, children = bred(problems.ROSTER, "rotate", axis=1, size=1)
    for old, new in (span(parent, child) for child in children):
        assert len(old) <= 6 and new in (old[1:] + old[:1], old[-1:] + old[:-1])


@pytest.mark.parametrize("variant", range(4))
def test_regroup_changes_two_groups(variant):
    parent, children = bred(problems.DUTIES, "regroup", variant=variant, patience=0, size=0)
    for child in children:
        gone, come = duties(parent) - duties(child), duties(child) - duties(parent)
        assert 1 <= len(gone) <= 2 and 1 <= len(come) <= 2
        if variant == assigning.GIVE:
            assert any(len(a ^ b) == 1 for a in gone for b in come)
