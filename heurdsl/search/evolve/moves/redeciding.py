"""Moves that leave some decisions to a heuristic, or to the mate."""

from __future__ import annotations

from heurdsl.native.kernel.containers import MISSING
from heurdsl.native.kernel.machine import Machine
from heurdsl.search.evolve.bandit import FOCUS, VARIANT
from heurdsl.search.evolve.filling import appraise, runner_up
from heurdsl.search.evolve.index import claimant, index_symbols
from heurdsl.search.evolve.lineage import (
    BY_ORDER,
    DROPPED,
    INHERITED,
    OVERRULED,
    PRECEDED,
    Lineage,
    resume,
)
from heurdsl.search.evolve.moves.choosing import choose, choose_genes, choose_seed, up_to
from heurdsl.search.evolve.moves.reordering import slide_chosen


def overrule(m: Machine, line: Lineage) -> None:
    """Force a runner-up in place of one gene, or a few. A heuristic decides for the other chosen ones."""
    choose_genes(m, line, choose_seed(m, line))
    for i in range(line.chosen.size):
        if i == 0 or m.random.below(line.chosen.size) == 0:
            line.set_mark(line.chosen[i], OVERRULED)


def rebuild(m: Machine, line: Lineage) -> None:
    """Overrule one gene, and leave all later decisions to a heuristic."""
    turn = choose_seed(m, line)
    if line.pick(m, VARIANT) == 1:
        turn = up_to(m, turn + 1) - 1
    line.touch(turn)
    line.set_mark(turn, OVERRULED)
    line.cut = turn + 1


def take_out(m: Machine, line: Lineage) -> None:
    """Nothing takes the place of these genes. What is still lacking at the end, a heuristic puts back."""
    choose_genes(m, line, choose_seed(m, line))
    for i in range(line.chosen.size):
        line.set_mark(line.chosen[i], DROPPED)


def replace(m: Machine, line: Lineage) -> None:
    """Take genes out of a set, one of them for good. Those that the newcomers make needless may go too."""
    take_out(m, line)
    line.avoided = line.parent.genes[line.chosen[0]].symbol
    line.sifted = line.pick(m, VARIANT) == 1


def add(m: Machine, line: Lineage) -> None:
    """Take a symbol that the parent never takes, and perhaps take others out."""
    index_symbols(m, line)
    turn = m.random.below(line.parent.genes.size)
    turn = turn if m.random.below(2) == 0 else up_to(m, turn + 1) - 1
    resume(m, line, turn)
    appraise(m, line)
    kept = 0
    for i in range(m.candidates.size):
        if line.by_symbol.get(m.candidates[i].symbol) == MISSING:
            m.candidates[kept] = m.candidates[i]
            kept += 1
    m.candidates.size = kept
    if kept == 0:
        return
    line.added = runner_up(m, line)
    if line.pick(m, FOCUS) == 1:
        lost = where_lost(m, line, turn)
        turn = lost - up_to(m, lost - turn)
    if line.pick(m, VARIANT) == 1:
        choose_genes(m, line, m.random.below(line.parent.genes.size))
        for i in range(line.chosen.size):
            line.set_mark(line.chosen[i], DROPPED)
    line.touch(turn)
    line.set_mark(turn, PRECEDED)


def where_lost(m: Machine, line: Lineage, turn: int) -> int:
    """The parent's step after which `added`, which is feasible at `turn`, no longer is."""
    lost = line.parent.genes.size
    while turn + 1 < lost:
        middle = (turn + lost) // 2
        resume(m, line, middle)
        line.resumed = False
        if m.advance(line.added.symbol, line.added.at):
            turn = middle
        else:
            lost = middle
    return lost


def cross(m: Machine, line: Lineage) -> None:
    """Take the mate's symbols for some phases, or its places in the order for some symbols."""
    genes = line.parent.genes
    seed = choose_seed(m, line)
    for _ in range(genes.size):
        if line.mate_by_gene.get(line.identity(genes[seed])) == MISSING:
            break
        seed = seed + 1 if seed + 1 < genes.size else 0
    choose_genes(m, line, seed)
    if line.reading == BY_ORDER:
        line.relabelled.resize(m.owner, line.chosen.size)
        for i in range(line.chosen.size):
            place = line.mate_by_gene.get(line.identity(genes[line.chosen[i]]))
            line.relabelled[i] = line.chosen[i] if place == MISSING else min(place, genes.size - 1)
        slide_chosen(line, line.relabelled)
        return
    first = line.first
    line.first = 0
    i = 0
    while i < line.chosen.size:  # it grows by the genes that hold the symbols which come in
        place = line.mate_by_phase.get(genes[line.chosen[i]].phase)
        if place != MISSING:
            choose(m, line, claimant(m, line, line.mate.genes[place].symbol))
        i += 1
    line.first = first
    for i in range(line.chosen.size):
        turn = line.chosen[i]
        line.touch(turn)
        place = line.mate_by_phase.get(genes[turn].phase)
        if place != MISSING:
            line.set_mark(turn, INHERITED)
            line.ask(turn, line.mate.genes[place].symbol, line.mate.genes[place].at)
