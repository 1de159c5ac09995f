"""Moves that give phases other symbols: along the lines of a grid, and between groups."""

from __future__ import annotations

from heurdsl.native.kernel.containers import MISSING
from heurdsl.native.kernel.machine import Machine
from heurdsl.search.evolve.bandit import PARTNER, VARIANT
from heurdsl.search.evolve.index import along, index_labels, named, rename
from heurdsl.search.evolve.lineage import FIXED, NO_SYMBOL, Lineage
from heurdsl.search.evolve.moves.choosing import (
    NEAR,
    choose_axis,
    choose_seed,
    choose_size,
    near,
    rival,
    up_to,
)

GIVE, TRADE_SPAN, TRADE_TAILS, TRADE_RUNS = range(4)  # of `regroup`


def swap(m: Machine, line: Lineage) -> None:
    """Exchange the symbols of two runs: side by side in a grid, or on one line."""
    axis = choose_axis(m, line)
    size = choose_size(m, line)
    variant = line.pick(m, VARIANT)
    i = choose_seed(m, line)
    across = axis
    if variant >= 2 and line.shape.axes > 1:
        across = (axis + 1 + m.random.below(line.shape.axes - 1)) % line.shape.axes
    j = elsewhere(m, line, across, i, variant == 0)
    start = j
    for _ in range(size):
        symbol = line.turns[i].symbol
        at = line.turns[i].at
        line.ask(i, line.turns[j].symbol, line.turns[j].at)
        line.ask(j, symbol, at)
        for _ in range(up_to(m, 16) if variant == 3 and m.random.below(size) == 0 else 1):
            i = along(line, axis, i)
            j = along(line, axis, j)
        if i == start:
            return


def elsewhere(m: Machine, line: Lineage, axis: int, position: int, close: bool) -> int:
    """Another position on the same line, if it has one."""
    size = line.parent.genes.size
    if axis >= line.shape.axes:
        return near(m, position, size) if close else m.random.below(size)
    length = 1
    other = along(line, axis, position)
    while other != position:
        other = along(line, axis, other)
        length += 1
    if length > 1:
        for _ in range(up_to(m, length - 1) if close else 1 + m.random.below(length - 1)):
            other = along(line, axis, other)
    return other


def rotate(m: Machine, line: Lineage) -> None:
    """Move the symbols of a run one place along their line; the one at the end goes to the other end."""
    axis = choose_axis(m, line)
    genes = line.parent.genes
    start = choose_seed(m, line)
    forward = m.random.below(2) == 0
    turn = start
    for _ in range(choose_size(m, line)):
        after = along(line, axis, turn)
        if after <= turn:
            break
        if forward:
            line.ask(after, genes[turn].symbol, genes[turn].at)
        else:
            line.ask(turn, genes[after].symbol, genes[after].at)
        turn = after
    if forward:
        line.ask(start, genes[turn].symbol, genes[turn].at)
    else:
        line.ask(turn, genes[start].symbol, genes[start].at)


def regroup(m: Machine, line: Lineage) -> None:
    """Move a run of one group's genes to another, or trade a span of steps, the tails, or two runs."""
    index_labels(m, line)
    genes = line.parent.genes
    labels = line.labels
    i = choose_seed(m, line)
    variant = line.pick(m, VARIANT)
    if line.pick(m, PARTNER) == NEAR:
        j = near(m, i, genes.size) if m.random.below(2) == 0 else m.random.below(genes.size)
    else:
        symbol = rival(m, line, i)
        j = MISSING if symbol == NO_SYMBOL else named(m, line, symbol)
    ours = labels[i]
    theirs = line.groups.size if j == MISSING or labels[j] == ours else labels[j]
    if theirs == line.groups.size and line.shape.naming == FIXED:
        return
    left = genes.size if variant == TRADE_TAILS else choose_size(m, line)
    line.relabelled.assign(m.owner, labels)
    relabel(line, i, ours, theirs, left, variant == TRADE_SPAN or variant == TRADE_TAILS)  # noqa: SIM109
    if variant == TRADE_RUNS and theirs < line.groups.size:
        relabel(line, j if m.random.below(2) == 0 else i, theirs, ours, 1 + m.random.below(left), False)
    line.work += genes.size // 2
    if line.shape.naming == FIXED:
        for turn in range(genes.size):
            head = genes[line.groups[line.relabelled[turn]].head]
            line.ask(turn, head.symbol, head.at)
        return
    line.renamed.assign(m.owner, genes)
    rename(m, line, line.renamed, line.relabelled, line.groups.size + 1)
    for turn in range(genes.size):
        line.ask(turn, line.renamed[turn].symbol, line.renamed[turn].at)


def relabel(line: Lineage, start: int, ours: int, theirs: int, count: int, both: bool) -> None:
    """From `start` on, `count` genes change from our group to theirs, or with `both` either way."""
    for turn in range(start, line.parent.genes.size):
        label = line.labels[turn]
        if label == ours or (both and label == theirs):
            line.relabelled[turn] = ours + theirs - label
            count -= 1
            if count == 0:
                return
