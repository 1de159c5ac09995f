"""Decides where no gene does: by the spec's h, or by one of the engine's own heuristics."""

from __future__ import annotations

from math import log

from heurdsl.native.kernel.containers import MISSING
from heurdsl.native.kernel.machine import Candidate, Machine
from heurdsl.search.evolve.bandit import HEURISTIC, NOISE, RELUCTANCE
from heurdsl.search.evolve.index import claimant
from heurdsl.search.evolve.lineage import BY_ORDER, PRECEDED, SPENT, STEP_WORK, Lineage
from heurdsl.search.ranking import keep_smallest
from heurdsl.search.standard import HUGE

# The spec's h; what a symbol does to the guide; what it does to the objectives and the missed rules; luck.
BY_H, BY_GUIDE, BY_SCORE, BY_CHANCE = range(4)
MOST_TRIED = 48  # candidates that are taken on trial at one step


def choose_style(m: Machine, line: Lineage) -> None:
    if line.heuristic != MISSING:
        return
    line.heuristic = line.pick(m, HEURISTIC)
    unit = line.regret if line.heuristic == BY_H else line.unit
    if line.heuristic == BY_SCORE:
        unit *= line.weights.values[0] if line.weights.values[0] > 0 else 1.0
    noise = line.pick(m, NOISE)
    line.noise = 0.0 if noise == 0 else unit * (0.3 if noise == 1 else 1.5)
    if line.heuristic == BY_CHANCE:
        line.noise = 4 * unit
    reluctance = line.pick(m, RELUCTANCE)
    line.reluctance = HUGE if reluctance == 0 else unit * (10.0 if reluctance == 1 else 2.0)


def offer(m: Machine, line: Lineage) -> None:
    m.offer()
    line.work += STEP_WORK + max(m.candidates.size, line.shape.breadth)


def appraise(m: Machine, line: Lineage) -> None:
    """List the candidates, with the chosen heuristic's value as their h."""
    choose_style(m, line)
    offer(m, line)
    if line.heuristic == BY_CHANCE:
        for i in range(m.candidates.size):
            m.candidates[i].h = 0.0
    elif line.heuristic != BY_H and m.candidates.size > 1:
        try_each(m, line)


def try_each(m: Machine, line: Lineage) -> None:
    """Of too many candidates, only those are kept that no later gene asks for, and then a sample."""
    candidates = m.candidates
    if candidates.size > MOST_TRIED:
        kept = 0
        for i in range(candidates.size):
            if kept < 2 or not is_reserved(m, line, candidates[i].symbol):
                candidates[kept] = candidates[i]
                kept += 1
        for i in range(MOST_TRIED if kept > MOST_TRIED else 0):
            k = i + m.random.below(kept - i)
            candidates[i], candidates[k] = candidates[k], candidates[i]
        candidates.size = min(kept, MOST_TRIED)
    start = line.saved.size
    m.save(line.saved)
    venture = line.venture
    for i in range(candidates.size):
        m.advance(candidates[i].symbol, candidates[i].at)
        candidates[i].h = m.guide
        if line.heuristic == BY_SCORE:
            line.venture = line.arm(HEURISTIC) + BY_SCORE
            m.judge()
            line.venture = venture
            m.score.area = line.parent.score.area
            candidates[i].h = line.rise(line.parent.score, m.score)
        m.restore(line.saved, start)
    line.work += candidates.size * (3 * STEP_WORK + (line.saved.size - start) // 32)
    line.saved.size = start


def is_reserved(m: Machine, line: Lineage, symbol: int) -> bool:
    turn = claimant(m, line, symbol)
    return turn != MISSING and line.mark(turn) <= PRECEDED


def fill(m: Machine, line: Lineage) -> bool:
    """The heuristic decides, with a little noise. It avoids symbols that later genes will ask for, so that
    one change becomes a swap rather than an avalanche."""
    appraise(m, line)
    best = MISSING
    least = 0.0
    for i in range(m.candidates.size):
        cost = max(-HUGE, min(HUGE, m.candidates[i].h))
        if best != MISSING and cost >= least:
            continue
        cost += line.noise * m.random.uniform()
        if m.candidates[i].symbol == line.avoided:
            cost += 2 * HUGE
        elif is_reserved(m, line, m.candidates[i].symbol):
            cost += line.reluctance
        if best == MISSING or cost < least:
            best = i
            least = cost
    return best != MISSING and take_early(m, line, m.candidates[best])


def runner_up(m: Machine, line: Lineage) -> Candidate:
    """Mostly one of the best few of the listed candidates. Equals come in any order."""
    candidates = m.candidates
    turn = m.random.below(candidates.size)
    if line.heuristic == BY_CHANCE:
        return candidates[turn]
    if candidates[0].h == candidates[candidates.size - 1].h and candidates[turn].h == candidates[0].h:
        candidates[0], candidates[turn] = candidates[turn], candidates[0]
    keep_smallest(m, candidates, line.ranked, 1 + int(-2.5 * log(m.random.uniform())) % line.width)
    return line.ranked[line.ranked.size - 1]


def strike_out(m: Machine, symbol: int, at: int) -> None:
    """Take a gene off the listed candidates. Of several with its name, only the one at its place goes."""
    candidates = m.candidates
    found = MISSING
    for i in range(candidates.size):
        if candidates[i].symbol == symbol and (found == MISSING or candidates[i].at == at):
            found = i
    if found != MISSING and candidates.size > 1:
        candidates.size -= 1
        for i in range(found, candidates.size):
            candidates[i] = candidates[i + 1]


def overrule(m: Machine, line: Lineage, symbol: int, at: int) -> bool:
    """Take another symbol than the parent's, if there is one."""
    appraise(m, line)
    strike_out(m, symbol, at)
    return m.candidates.size > 0 and take_early(m, line, runner_up(m, line))


def take_early(m: Machine, line: Lineage, candidate: Candidate) -> bool:
    """Take a symbol that no turn has asked for yet, and settle with the turn that would have."""
    turn = claimant(m, line, candidate.symbol)
    phase = m.phase
    if not line.take(m, candidate.symbol, candidate.at):
        return False
    if turn == MISSING or line.turns[turn].symbol != candidate.symbol:
        return True
    if line.reading == BY_ORDER or line.parent.genes[turn].phase == phase:
        line.set_mark(turn, SPENT)
    return True
