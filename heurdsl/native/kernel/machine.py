"""The machine: one thread's copy of a spec's state, and the spec's functions that work on it."""

from __future__ import annotations

from heurdsl.base import limits
from heurdsl.native.kernel.base import (
    Entry,
    Floats,
    Halt,
    Ints,
    Struct,
    address,
    is_raised,
    move,
    request,
    struct,
)
from heurdsl.native.kernel.containers import Array, Random

# Values of `Machine.fault`. A positive one is a place in the spec; 0 is memory that Python refused.
STOPPED, STATE_TOO_LARGE, TOO_MANY_STEPS, TOO_MANY_CANDIDATES = -1, -2, -3, -4
KIND_BITS = 6  # a symbol is its key, followed by this many bits for its alphabet
ANYWHERE = -1
LANES = 8
FIRST_CHUNK = 1 << 15


@struct
class Gene(Struct):
    """A symbol in a phase. `at` is where the symbol stood in its alphabet, the place to look first."""

    phase: int
    symbol: int
    at: int
    guide: float  # of the state that it led to


@struct
class Candidate(Struct):
    """A feasible symbol, as a gene would name it."""

    phase: int
    symbol: int
    at: int
    h: float


@struct
class Score(Struct):
    """Smaller is better, field by field, whatever the objectives' types and directions."""

    stuck: int  # 0 if complete; a dead end is better the deeper it is
    miss: float
    misses: Floats  # the same by `require`; the last holds all further ones
    keys: Ints  # the objectives, exactly
    values: Floats  # the same as floats, to take differences of
    area: float  # the guide's mean over all steps

    def beats(self, other: Score) -> bool:
        if self.stuck != other.stuck:
            return self.stuck < other.stuck
        if self.miss != other.miss:
            return self.miss < other.miss
        return compare_keys(self.keys, other.keys, limits.OBJECTIVES) < 0

    def is_solution(self) -> bool:
        return self.stuck == 0 and self.miss == 0


@struct
class Chunk(Struct):
    base: int
    used: int


@struct
class Arena(Struct):
    """Memory that is handed out in order. Chunks double in size and never move, so pointers stay good."""

    top: int
    end: int
    base: int
    current: int  # chunks in use
    chunks: Array[Chunk]

    def enter(self, current: int) -> None:
        self.current = current
        self.base = self.chunks[current - 1].base if current > 0 else 0
        self.top = self.base + (self.chunks[current - 1].used if current > 0 else 0)
        self.end = self.base + (chunk_bytes(current - 1) if current > 0 else 0)

    def settle(self) -> None:
        if self.current > 0:
            self.chunks[self.current - 1].used = self.top - self.base


@struct
class Machine(Struct):
    owner: int
    stop: int  # the address of the flag that ends the run
    fault: int
    fault_a: int
    fault_b: int
    depth: int  # of recursion
    version: int  # changes whenever the state does
    random: Random
    state: Arena
    scratch: Arena
    state_bytes: int  # from `step` on

    reset: Entry  # () sets the state to its start
    look: Entry  # () sets `complete`, `phase` and `guide`, after the state or `step` has changed
    offer: Entry  # () lists the feasible symbols in `candidates`
    take: Entry  # (symbol, at) applies a symbol if it is feasible, and tells in `taken`
    judge: Entry  # () puts a complete state's score in `score`
    blame: Entry  # () points `result` to a list of the ids that missed rules are about, or sets it to 0
    bound: Entry  # () sets `hopeful` and `assured`

    candidates: Array[Candidate]
    keys: Array[int]  # the bits of their h, side by side so that loops vectorise, with room for LANES more
    offered: bool  # whether any symbol was on offer, feasible or not
    open_ended: bool  # no `complete when`: a state is complete when nothing is on offer
    taken: bool
    gene: Gene  # the one taken
    score: Score
    hopeful: Ints
    assured: Ints
    result: int

    # The spec's state variables follow these fields in memory, and are saved with them.
    step: int
    complete: bool
    phase: int  # where it is the same for all candidates
    guide: float
    area: float

    def poll(self) -> None:
        if is_raised(self.stop):
            self.halt(STOPPED)

    def halt(self, fault: int) -> None:
        self.fault = fault
        raise Halt

    def restart(self) -> None:
        self.state.enter(0)
        self.reset()

    def advance(self, symbol: int, at: int) -> bool:
        self.poll()
        self.take(symbol, at)
        self.gene.guide = self.guide
        if self.step > limits.STEPS:
            self.halt(TOO_MANY_STEPS)
        return self.taken

    def jump(self, step: int) -> None:
        """Go on at another step, as if those between had changed nothing."""
        if step != self.step:
            area = self.area + self.guide * (step - self.step)
            self.step = step
            self.look()
            self.area = area

    def conclude(self) -> None:
        """Score a state that has no candidates left."""
        if self.complete or (self.open_ended and not self.offered):
            self.judge()
            self.score.stuck = 0
        else:
            self.score.stuck = limits.STEPS + 1 - self.step
            self.score.miss = 0.0
            for i in range(limits.OBJECTIVES):
                self.score.misses[i] = 0.0
                self.score.keys[i] = 0
                self.score.values[i] = 0.0
        self.score.area = max(-1e90, min(1e90, self.area / max(self.step, 1)))

    def save(self, to: Array[int]) -> None:
        """Append the state to `to`. Only this machine can restore it."""
        arena = self.state
        arena.settle()
        to.append(self.owner, arena.current)
        push_bytes(self, to, address(self) + STEP_OFFSET, self.state_bytes)
        for i in range(arena.current):
            to.append(self.owner, arena.chunks[i].used)
            push_bytes(self, to, arena.chunks[i].base, arena.chunks[i].used)

    def restore(self, saved: Array[int], start: int) -> None:
        arena = self.state
        move(address(self) + STEP_OFFSET, saved.data + 8 * (start + 1), self.state_bytes)
        at = start + 1 + self.state_bytes // 8
        for i in range(saved[start]):
            arena.chunks[i].used = saved[at]
            move(arena.chunks[i].base, saved.data + 8 * (at + 1), saved[at])
            at += 1 + saved[at] // 8
        arena.enter(saved[start])
        self.scratch.top = self.scratch.base
        self.version += 1


STEP_OFFSET: int = Machine.step.offset  # type: ignore[attr-defined]


def compare_keys(a: Ints, b: Ints, count: int) -> int:
    for i in range(count):
        if a[i] != b[i]:
            return -1 if a[i] < b[i] else 1
    return 0


def push_bytes(m: Machine, to: Array[int], source: int, size: int) -> None:
    start = to.size
    to.resize(m.owner, start + size // 8)
    move(to.data + 8 * start, source, size)


def chunk_bytes(index: int) -> int:
    return FIRST_CHUNK << index


def allocate(m: Machine, arena: Arena, size: int) -> int:
    if size > arena.end - arena.top:
        next_chunk(m, arena, size)
    arena.top += size
    return arena.top - size


def next_chunk(m: Machine, arena: Arena, size: int) -> None:
    arena.settle()
    index = arena.current
    while True:
        if chunk_bytes(index) > limits.STATE_BYTES // 2:
            m.halt(STATE_TOO_LARGE)
        arena.chunks.resize(m.owner, max(arena.chunks.size, index + 1))
        chunk = arena.chunks[index]
        chunk.used = 0
        if chunk_bytes(index) >= size:
            break
        index += 1
    if chunk.base == 0:
        chunk.base = request(m.owner, chunk_bytes(index))
        if chunk.base == 0:
            raise Halt
    arena.enter(index + 1)
