"""The standard-form search. It keeps its own stack, so its depth is limited by memory alone."""

from __future__ import annotations

from heurdsl.native.kernel.base import Ints, Struct, bits_of, float_of, struct
from heurdsl.native.kernel.containers import MISSING, Array, HashMap, Slot
from heurdsl.native.kernel.machine import Candidate, Gene, Machine, Score, compare_keys
from heurdsl.search.ranking import keep_smallest, shortlist

HUGE = 1e300
RECENT = 128
NOTHING_YET = 1 << 62  # as `Score.stuck`, worse than any dead end


@struct
class Genome(Struct):
    """The decisions that were taken, and what came of them."""

    genes: Array[Gene]
    score: Score


@struct
class Branch(Struct):
    """A symbol of T′ that waits for its turn."""

    candidate: Candidate
    saved: int  # where its node's state starts in `Search.saved`
    saved_end: int


@struct
class Triple(Struct):
    phase: int
    symbol: int
    priority: float


@struct
class Priorities(Struct):
    triples: Array[Triple]
    table: HashMap
    recent: Array[Slot]  # by place, as a shortlist is mostly that of the step before

    def index(self, m: Machine, room: int) -> None:
        self.recent.resize(m.owner, RECENT)
        for i in range(RECENT):
            self.recent[i].value = MISSING
        self.table.clear(m.owner, self.triples.size + self.triples.size // 8 + room)
        for i in range(self.triples.size):
            self.table.swap(
                pair(self.triples[i].phase, self.triples[i].symbol), bits_of(self.triples[i].priority)
            )

    def reserve(self, m: Machine, room: int) -> None:
        """For so many calls of `of`."""
        if self.triples.size + room > self.triples.capacity:
            self.triples.enlarge(m.owner, 2 * (self.triples.size + room))
        if 3 * (self.triples.size + room) > 2 * self.table.slots.size:
            self.index(m, room)

    def of(self, m: Machine, candidate: Candidate) -> float:
        """p(u, s). One that is missing is drawn at random and kept."""
        key = pair(candidate.phase, candidate.symbol)
        recent = self.recent[candidate.at & (RECENT - 1)]
        if recent.key != key or recent.value == MISSING:
            slot = self.table.find(key)
            if slot.value == MISSING:
                triple = self.triples[self.triples.size]
                self.triples.size += 1
                triple.phase = candidate.phase
                triple.symbol = candidate.symbol
                triple.priority = m.random.uniform()
                slot.key = key
                slot.value = bits_of(triple.priority)
            recent.key = key
            recent.value = slot.value
        return float_of(recent.value)


@struct
class Search(Struct):
    width: int  # w
    branches: int  # |T′|
    beta: float
    h_scale: float
    objectives: int
    hopeful: int  # how many objectives have each bound
    assured: int
    priorities: Priorities

    best: Genome
    promised: bool  # whether an assured bound has been seen, and the best of them
    promise: Ints
    path: Array[Gene]
    chosen: Array[Candidate]  # T′
    cutoff: int  # the key of the last symbol of the last T
    waiting: Array[Branch]
    saved: Array[int]
    leaves: int
    listed: int  # candidates, over all nodes
    exhausted: bool


def begin(m: Machine, s: Search) -> None:
    m.restart()
    s.best.score.stuck = NOTHING_YET
    s.promised = False
    s.path.size = 0
    s.waiting.size = 0
    s.saved.size = 0
    s.leaves = 0
    s.listed = 0
    s.exhausted = False


def search(m: Machine, s: Search, leaves: int) -> None:
    """Go on depth first, until the tree is exhausted or `leaves` of it have been seen in all."""
    while not s.exhausted and s.leaves < leaves:
        if expand(m, s):
            descend(m, s)
        else:
            s.leaves += 1
            backtrack(m, s)


def expand(m: Machine, s: Search) -> bool:
    """One node. Leaves T′ in `chosen`, and tells whether it has any symbol."""
    if m.complete:
        record(m, s)
        return False
    if s.assured > 0 or is_pruning(s):
        m.bound()
        if s.assured > 0 and (not s.promised or compare_keys(m.assured, s.promise, s.assured) < 0):
            s.promised = True
            s.promise = m.assured
        if is_hopeless(m, s):
            return False
    m.offer()
    s.listed += m.candidates.size
    if m.candidates.size == 0:
        record(m, s)
        return False
    if is_pruning(s) and min(s.width, s.branches) < m.candidates.size:
        drop_hopeless(m, s)
    if s.beta == 0:
        keep_smallest(m, m.candidates, s.chosen, min(s.width, s.branches))
    else:
        weigh(m, s)
    return s.chosen.size > 0


def weigh(m: Machine, s: Search) -> None:
    """Choose T′ from T by q = β·p + (1 − β)·h."""
    candidates = m.candidates
    s.cutoff = shortlist(m, s.width, s.cutoff)
    size = min(s.width, candidates.size)
    s.priorities.reserve(m, size)
    best = 0
    least = 2 * HUGE
    for i in range(size):
        candidate = candidates[m.keys[i]]
        h = max(-HUGE, min(HUGE, candidate.h * s.h_scale))
        candidate.h = s.beta * s.priorities.of(m, candidate) + (1 - s.beta) * h
        best = i if candidate.h < least else best
        least = min(least, candidate.h)
    if s.branches == 1 and size > 0:
        s.chosen.size = 0
        s.chosen.append(m.owner, candidates[m.keys[best]])
        return
    for i in range(size):
        candidates[i] = candidates[m.keys[i]]
    candidates.size = size
    keep_smallest(m, candidates, s.chosen, s.branches)


def record(m: Machine, s: Search) -> None:
    m.conclude()
    if m.score.beats(s.best.score):
        s.best.score = m.score
        s.best.genes.assign(m.owner, s.path)


def is_pruning(s: Search) -> bool:
    return s.hopeful > 0 and (s.promised or s.best.score.is_solution())


def is_hopeless(m: Machine, s: Search) -> bool:
    """Whether the hopeful bound rules this node out. A tie with a mere promise does not."""
    if s.promised and compare_keys(m.hopeful, s.promise, min(s.hopeful, s.assured)) > 0:
        return True
    if s.hopeful == 0 or not s.best.score.is_solution():
        return False
    order = compare_keys(m.hopeful, s.best.score.keys, s.hopeful)
    return order > 0 or (order == 0 and s.hopeful == s.objectives)


def drop_hopeless(m: Machine, s: Search) -> None:
    start = s.saved.size
    m.save(s.saved)
    kept = 0
    for i in range(m.candidates.size):
        m.advance(m.candidates[i].symbol, m.candidates[i].at)
        if not m.complete:
            m.bound()
        elif s.hopeful > 0:
            m.judge()
            m.hopeful = m.score.keys
        if not is_hopeless(m, s):
            m.candidates[kept] = m.candidates[i]
            m.keys[kept] = m.keys[i]
            kept += 1
        m.restore(s.saved, start)
    m.candidates.size = kept
    s.saved.size = start


def descend(m: Machine, s: Search) -> None:
    if s.chosen.size > 1:
        start = s.saved.size
        m.save(s.saved)
        for i in range(1, s.chosen.size):
            s.waiting.resize(m.owner, s.waiting.size + 1)
            branch = s.waiting[s.waiting.size - 1]
            branch.candidate = s.chosen[s.chosen.size - i]
            branch.saved = start
            branch.saved_end = s.saved.size
    step(m, s, s.chosen[0])


def backtrack(m: Machine, s: Search) -> None:
    if s.waiting.size == 0:
        s.exhausted = True
        return
    s.waiting.size -= 1
    branch = s.waiting[s.waiting.size]
    m.restore(s.saved, branch.saved)
    s.saved.size = branch.saved_end
    s.path.size = m.step
    step(m, s, branch.candidate)


def step(m: Machine, s: Search, candidate: Candidate) -> None:
    m.advance(candidate.symbol, candidate.at)
    s.path.append(m.owner, m.gene)


def retrace(m: Machine, s: Search, path: Array[Gene]) -> None:
    """Rebuild the stack of a search of every branch that had got as far as `path`."""
    for i in range(path.size):
        m.offer()
        keep_smallest(m, m.candidates, s.chosen, s.width)
        seen = 0
        while seen < s.chosen.size and (
            s.chosen[seen].at != path[i].at or s.chosen[seen].symbol != path[i].symbol
        ):
            seen += 1
        if seen == s.chosen.size:
            return
        s.chosen.size -= seen
        for k in range(s.chosen.size):
            s.chosen[k] = s.chosen[k + seen]
        descend(m, s)


def pair(phase: int, symbol: int) -> int:
    return phase * 0x2545F4914F6CDD1D + symbol


# Python can call only plain functions, so these two stand for the machine's methods.


def restart(m: Machine) -> None:
    m.restart()


def advance(m: Machine, symbol: int, at: int) -> None:
    m.advance(symbol, at)


EXPORTS = (begin, search, retrace, restart, advance)
