"""The paper's crossover and mutation, and the evaluation of their results."""

from __future__ import annotations

from heurdsl.native.kernel.base import Struct, item_bytes, move, struct
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import Machine
from heurdsl.search.standard import NOTHING_YET, Genome, Search, Triple, begin, search

CREATE, CROSS, MUTATE = range(3)


@struct
class Individual(Struct):
    triples: Array[Triple]  # sorted by (u, s), but for the last `fresh`
    fresh: int  # most children die before they breed, so these are put in order only for a parent
    found: Genome


@struct
class Job(Struct):
    kind: int
    child: int
    first: int
    second: int
    seed: int
    evaluated: bool  # a mutation may find nothing to delete


def prepare_parents(m: Machine, s: Search, population: Array[Individual], jobs: Array[Job]) -> None:
    """On one thread, before any breeds."""
    for i in range(jobs.size):
        if jobs[i].kind != CREATE:
            put_in_order(m, s, population[jobs[i].first])
        if jobs[i].kind == CROSS:
            put_in_order(m, s, population[jobs[i].second])


def put_in_order(m: Machine, s: Search, parent: Individual) -> None:
    if parent.fresh > 0:
        inherited = parent.triples.size - parent.fresh
        sort_from(parent.triples, inherited)
        unite(m, s.priorities.triples, parent.triples, inherited, parent.triples, inherited)
        parent.triples, s.priorities.triples = s.priorities.triples, parent.triples
        parent.fresh = 0


def breed(m: Machine, s: Search, population: Array[Individual], jobs: Array[Job], deletion: float) -> None:
    triples = s.priorities.triples
    for i in range(jobs.size):
        job = jobs[i]
        m.random.state = job.seed
        triples.size = 0
        if job.kind == CROSS:
            first = population[job.first].triples
            second = population[job.second].triples
            head = m.random.below(first.size + 1)
            unite(m, triples, first, head, second, m.random.below(second.size + 1))
        elif job.kind == MUTATE:
            first = population[job.first].triples
            for k in range(first.size):
                if m.random.uniform() >= deletion:
                    triples.append(m.owner, first[k])
            if triples.size == first.size:
                continue
        evaluate(m, s, population[job.child])
        job.evaluated = True


def evaluate(m: Machine, s: Search, child: Individual) -> None:
    triples = s.priorities.triples
    inherited = triples.size
    s.priorities.index(m, 64)
    begin(m, s)
    search(m, s, NOTHING_YET)
    child.fresh = triples.size - inherited
    child.triples, s.priorities.triples = s.priorities.triples, child.triples
    child.found.genes.assign(m.owner, s.best.genes)
    child.found.score = s.best.score


def unite(
    m: Machine, to: Array[Triple], first: Array[Triple], head: int, second: Array[Triple], tail: int
) -> None:
    """Merge `first[:head]` and `second[tail:]`. On equal keys the first wins."""
    to.resize(m.owner, head + second.size - tail)
    to.size = 0
    i = 0
    while i < head and tail < second.size:
        i = copy_run(to, first, i, head, second[tail])
        if i < head:
            tail = copy_run(to, second, tail, second.size, first[i])
            tail += int(tail < second.size and not precedes(first[i], second[tail]))
    append_all(to, first, i, head)
    append_all(to, second, tail, second.size)


def copy_run(to: Array[Triple], genes: Array[Triple], start: int, end: int, limit: Triple) -> int:
    """Append the genes from `start` that precede `limit`, and return where they end."""
    size = to.size
    while start < end and precedes(genes[start], limit):
        to[size] = genes[start]
        size += 1
        start += 1
    to.size = size
    return start


def append_all(to: Array[Triple], genes: Array[Triple], start: int, end: int) -> None:
    move(
        to.data + to.size * item_bytes(to),
        genes.data + start * item_bytes(to),
        (end - start) * item_bytes(to),
    )
    to.size += end - start


def precedes(a: Triple, b: Triple) -> bool:
    return a.phase < b.phase or (a.phase == b.phase and a.symbol < b.symbol)


def sort_from(genes: Array[Triple], start: int) -> None:
    """Shell sort, in place."""
    gap = genes.size - start
    while gap > 1:
        gap = max(1, gap * 5 // 11)
        for i in range(start + gap, genes.size):
            at = i
            while at - gap >= start and precedes(genes[at], genes[at - gap]):
                genes[at], genes[at - gap] = genes[at - gap], genes[at]
                at -= gap


EXPORTS = (prepare_parents, breed)
