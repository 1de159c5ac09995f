"""Moves over the positions in an order. Where symbols have prices, they try until a change looks cheap."""

from __future__ import annotations

from math import log

from heurdsl.native.kernel.containers import MISSING, Array
from heurdsl.native.kernel.machine import Machine
from heurdsl.search.evolve.bandit import PARTNER, VARIANT
from heurdsl.search.evolve.index import index_labels, index_symbols
from heurdsl.search.evolve.lineage import INHERITED, Lineage
from heurdsl.search.evolve.moves.choosing import (
    CHEAP,
    NEAR,
    choose_genes,
    choose_seed,
    choose_size,
    near,
    rival,
    up_to,
)

NEIGHBOURS = 16
TRIES = 64
PULL, PUSH, SWAP, TAILS = range(4)  # of `exchange`


def shift(m: Machine, line: Lineage) -> None:
    """Take some genes earlier or later."""
    choose_genes(m, line, choose_seed(m, line))
    size = line.parent.genes.size
    variant = line.pick(m, VARIANT)
    line.relabelled.resize(m.owner, line.chosen.size)
    for i in range(line.chosen.size):
        distance = up_to(m, size) if variant < 2 else 1 + m.random.below(size)
        earlier = variant == 1 or (variant != 3 and m.random.below(2) == 0)
        line.relabelled[i] = max(0, min(size - 1, line.chosen[i] + (-distance if earlier else distance)))
    slide_chosen(line, line.relabelled)


def slide_chosen(line: Lineage, places: Array[int]) -> None:
    chosen = line.chosen
    for i in range(chosen.size):
        line.set_mark(chosen[i], INHERITED)
    for i in range(chosen.size):
        turn = chosen[i]
        symbol = line.turns[turn].symbol
        at = line.turns[turn].at
        way = 1 if places[i] > turn else -1
        while turn != places[i]:
            line.ask(turn, line.turns[turn + way].symbol, line.turns[turn + way].at)
            turn += way
        line.ask(turn, symbol, at)
        for k in range(i + 1, chosen.size):
            if (chosen[k] - chosen[i]) * way > 0 and (places[i] - chosen[k]) * way >= 0:
                chosen[k] -= way


def exchange(m: Machine, line: Lineage) -> None:
    """Let a run of genes follow another gene. What followed that may take the run's old place."""
    how = line.pick(m, PARTNER)
    variant = line.pick(m, VARIANT)
    size = 1 if variant == TAILS else choose_size(m, line)
    index_labels(m, line)
    for _ in range(TRIES if how == CHEAP else 1):
        i = m.random.below(line.turns.size) if how == CHEAP else choose_seed(m, line)
        j = partner(m, line, i, how)
        if j == MISSING or j == i:  # noqa: SIM109 (the kernel has no tuples)
            continue
        i_end = i
        j_end = j
        if variant == PUSH:
            i = run_start(line, i, 1 + m.random.below(size))
        elif variant == TAILS:
            i_end = run_end(line, i, line.turns.size)
            j_end = run_end(line, j, line.turns.size)
        else:
            j_end = max(j + 1, run_end(line, j, 1 + m.random.below(size)))
            i_end = run_end(line, i, 1 + m.random.below(size)) if variant == SWAP else i
        if j < i:
            i, i_end, j, j_end = j, j_end, i, i_end
        if i_end > j or (i == i_end and j == j_end):
            continue
        if how != CHEAP or is_cheap(m, line, exchange_price(line, i, i_end, j, j_end)):
            turn = copy_run(line, i, j, j_end)
            copy_run(line, copy_run(line, turn, i_end, j), i, i_end)
            return


def reverse(m: Machine, line: Lineage) -> None:
    how = line.pick(m, PARTNER)
    index_labels(m, line)
    for _ in range(TRIES if how == CHEAP else 1):
        i = m.random.below(line.turns.size) if how == CHEAP else choose_seed(m, line)
        j = partner(m, line, i, how)
        if j == MISSING:
            continue
        if j < i:
            i, j = j + 1, i - 1
        if i < j and (how != CHEAP or is_cheap_reversed(m, line, i, j)):
            for k in range(j - i + 1):
                copy_run(line, i + k, j - k, j - k + 1)
            return


def partner(m: Machine, line: Lineage, turn: int, how: int) -> int:
    """The position of a gene that might come at `turn`."""
    if how == NEAR:
        return near(m, turn, line.turns.size)
    if how != CHEAP:
        symbol = rival(m, line, turn)
        index_symbols(m, line)
        return any_separator(m, line) if symbol == line.shape.separator else line.by_symbol.get(symbol)
    line.work += 2
    prices = line.prices
    rank = m.random.below(1 + m.random.below(NEIGHBOURS + 2))
    if rank >= NEIGHBOURS:
        return m.random.below(line.turns.size) if rank == NEIGHBOURS else any_separator(m, line)
    row = prices.neighbours[row_at(line, turn - 1) * NEIGHBOURS + rank]
    return any_separator(m, line) if prices.symbols[row] == line.shape.separator else line.places[row]


def any_separator(m: Machine, line: Lineage) -> int:
    return line.separators[m.random.below(line.separators.size)] if line.separators.size > 0 else MISSING


def run_end(line: Lineage, start: int, most: int) -> int:
    end = start
    while end < line.turns.size and end - start < most and line.turns[end].symbol != line.shape.separator:
        end += 1
    return end


def run_start(line: Lineage, end: int, most: int) -> int:
    start = end
    while start > 0 and end - start < most and line.turns[start - 1].symbol != line.shape.separator:
        start -= 1
    return start


def copy_run(line: Lineage, turn: int, start: int, end: int) -> int:
    """From `turn` on, ask for the parent's symbols from `start` to `end`. Returns the turn after them."""
    genes = line.parent.genes
    for i in range(start, end):
        if i < genes.size:
            line.ask(turn, genes[i].symbol, genes[i].at)
        else:
            line.ask(turn, line.shape.separator, 0)
        turn += 1
    return turn


def row_at(line: Lineage, turn: int) -> int:
    return line.labels[turn] if turn >= 0 and turn < line.turns.size else line.prices.symbols.size


def price(line: Lineage, before: int, after: int) -> float:
    prices = line.prices
    return prices.cells[row_at(line, before) * (prices.symbols.size + 1) + row_at(line, after)]


def exchange_price(line: Lineage, i: int, i_end: int, j: int, j_end: int) -> float:
    change = -price(line, j_end - 1, j_end)
    before = i - 1
    if j < j_end:
        change += price(line, before, j) - price(line, j - 1, j)
        before = j_end - 1
    if i_end < j:
        change += price(line, before, i_end) - price(line, i_end - 1, i_end)
        before = j - 1
    if i < i_end:
        change += price(line, before, i) - price(line, i - 1, i)
        before = i_end - 1
    return change + price(line, before, j_end)


def is_cheap_reversed(m: Machine, line: Lineage, i: int, j: int) -> bool:
    change = price(line, i - 1, j) + price(line, i, j + 1) - price(line, i - 1, i) - price(line, j, j + 1)
    if not is_cheap(m, line, change):
        return False
    for k in range(i, j):
        change += price(line, k + 1, k) - price(line, k, k + 1)
    return line.probing or change * line.priced_weight <= line.threshold


def is_cheap(m: Machine, line: Lineage, change: float) -> bool:
    """Each try has its own luck. One that changes no price would only put routes in another order."""
    rise = change * line.priced_weight
    if abs(rise) <= 1e-6 * line.temperature or rise > 1e20:
        return False
    if line.probing:
        return True
    if rise > 12 * line.temperature:
        return False
    line.threshold = -line.temperature * log(m.random.uniform())
    return rise <= line.threshold
