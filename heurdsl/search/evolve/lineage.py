"""A lineage of `evolve`: a parent, and the plan from which its next child is built.

The plan has a turn for each of the parent's genes. A move changes which symbol a turn asks for, or marks it.
"""

from __future__ import annotations

from heurdsl.base import limits
from heurdsl.native.kernel.base import Floats, Struct, struct
from heurdsl.native.kernel.containers import Array, HashMap
from heurdsl.native.kernel.machine import Candidate, Gene, Machine, Score
from heurdsl.search.evolve.bandit import FIRST_STYLE, STYLE, Bandit
from heurdsl.search.standard import Genome, pair

# The reading of a genome: whether a gene applies in its phase, whenever its turn comes, or at its step.
BY_PHASE, BY_ORDER, BY_STEP = range(3)

# What has become of a turn in the child under way.
INHERITED = 0  # waits, and reserves its symbol
PRECEDED = 1  # the same, but the symbol `Lineage.added` goes first
FAILED = 2  # was infeasible when it came up; may be tried again
FORGOTTEN = 3  # a heuristic decides in its place
OVERRULED = 4  # a runner-up is forced in its place
DROPPED = 5  # its symbol is free, and nothing takes its place
SPENT = 6
MARKS = 8

# How a symbol names the group that it joins: not at all, as one of a fixed set, by the phase of the group's
# last or first gene, or by how many groups were opened before it.
UNGROUPED, FIXED, BY_LAST, BY_FIRST, BY_NUMBER = range(5)

NO_SYMBOL = 1 << 63
STEP_WORK = 4  # a step's cost, in candidates
SNAPSHOTS = 16
SNAPSHOT_WORDS = 1 << 22


@struct
class Shape(Struct):
    """What the genes show of a problem's structure. `shape.py` finds it."""

    alphabets: int
    phased: bool  # whether a step's phase is known before its candidates are
    wishes: bool  # whether the spec has soft rules
    counts: bool  # whether the guide ends as the only objective, a whole number
    axes: int  # the kinds of line: one for each part of a phase, or the one of genes that share a phase
    shares_phases: bool
    naming: int
    joiner: int  # the alphabet that joins a group
    opener: int  # a symbol that opens one
    separator: int  # the symbol that ends each route of an order, or NO_SYMBOL
    breadth: int  # the candidates of a step, about


@struct
class Prices(Struct):
    """What an objective gains when one symbol follows another, where nothing else matters to it."""

    symbols: Array[int]
    rows: HashMap  # of each symbol; one more row stands for the start and the end
    cells: Array[float]
    neighbours: Array[int]  # of each row, the cheapest to follow it


@struct
class Turn(Struct):
    symbol: int
    at: int
    mark: int  # era * MARKS + mark; from an earlier era it means INHERITED
    # Of the parent's gene at this position
    first_in_phase: int
    next_in_phase: int
    next_with_symbol: int
    head: int  # at the first gene of a phase: where the child has got to in that phase
    head_era: int


@struct
class Group(Struct):
    """A duty, a bin or the like."""

    head: int  # the position of its first gene
    name: int
    number: int


@struct
class Change(Struct):
    """A child's score less its parent's."""

    misses: Floats
    values: Floats
    area: float


@struct
class Lineage(Struct):
    # What the policy sets
    shape: Shape
    prices: Prices
    width: int
    temperature: float
    weights: Change  # the energy of a unit of each
    priced_weight: float  # the same of the objective that has prices
    unit: float  # a typical change of the guide
    regret: float  # a typical difference in h between the rule's choice and a runner-up
    loyalty: float  # the energy of each gene that the mate lacks
    probes: float  # the share of children that measure a typical change
    bandit: Bandit
    children_left: int
    work_left: int

    parent: Genome
    mate: Genome
    best: Genome
    changes: Array[Change]  # of the probes
    lowest: Score  # of the batch's parents, the one with the least energy
    recent: Array[
        int
    ]  # a hash table of the changes that were accepted, in which a later one may oust an earlier
    gain: float
    venture: int  # the arm that has led the spec into a state that no construction reaches, or MISSING

    # A window is a parent that holds only some of an individual's genes.
    is_window: bool
    steps: Array[int]  # of a window that jumps: the step of each gene, and then the number of all steps

    # Indexes of the parent. `index.py` makes each when it is first needed.
    turns: Array[Turn]
    knows_phases: bool
    knows_symbols: bool
    knows_lines: bool
    knows_labels: bool
    by_phase: HashMap
    by_symbol: HashMap
    lines: Array[int]  # for each axis and position, the next position on that line, round in a circle
    labels: Array[int]  # each gene's group, or its row of the prices
    groups: Array[Group]
    places: Array[int]  # the position of each row of the prices
    separators: Array[int]
    suspects: Array[int]  # the positions of the genes that are to blame
    mate_by_phase: HashMap
    mate_by_gene: HashMap
    spare: HashMap
    saved: Array[int]
    snapshots: Array[int]  # where in `saved` the parent's state at each multiple of `spacing` starts
    spacing: int

    # The child under way
    era: int
    move: int
    reading: int
    probing: bool  # it measures a typical change, so its price does not matter
    threshold: float  # the rise in energy up to which it is accepted
    first: int  # the turns before this are the parent's
    last: int  # the last turn that the move touches
    cut: int  # the turns from this on are dropped
    taken: int  # the genes that the machine has taken
    resumed: bool  # whether those were all the parent's
    genes: Array[Gene]  # from `first` on
    chosen: Array[int]
    added: Candidate
    avoided: int  # a symbol that no heuristic takes while there is another
    ranked: Array[Candidate]
    relabelled: Array[int]
    renamed: Array[Gene]
    expected: int  # the turn most likely to be next
    heuristic: int  # these four are MISSING or unset until a gap has to be filled
    noise: float
    reluctance: float
    patience: int
    repairs: int
    abandoned: bool
    sifted: bool
    work: int

    def pick(self, m: Machine, choice: int) -> int:
        """One choice of the present move's style."""
        return self.bandit.draw(m, self.arm(choice))

    def arm(self, choice: int) -> int:
        return FIRST_STYLE + self.move * STYLE + choice

    def mark(self, turn: int) -> int:
        if turn < self.first:
            return SPENT
        if turn >= self.cut:
            return DROPPED
        return max(self.turns[turn].mark - self.era * MARKS, INHERITED)

    def set_mark(self, turn: int, mark: int) -> None:
        self.turns[turn].mark = self.era * MARKS + mark

    def touch(self, turn: int) -> None:
        self.first = min(self.first, turn)
        self.last = max(self.last, turn)

    def ask(self, turn: int, symbol: int, at: int) -> None:
        """Change the plan: this turn asks for this symbol."""
        if self.turns[turn].symbol != symbol:
            self.turns[turn].symbol = symbol
            self.turns[turn].at = at
            self.touch(turn)

    def plan(self, turn: int) -> None:
        """Let a turn ask for the parent's symbol. An order of routes has a spare separator at its end."""
        inside = turn < self.parent.genes.size
        self.turns[turn].symbol = self.parent.genes[turn].symbol if inside else self.shape.separator
        self.turns[turn].at = self.parent.genes[turn].at if inside else 0

    def take(self, m: Machine, symbol: int, at: int) -> bool:
        if not m.advance(symbol, at):
            return False
        self.taken += 1
        if self.steps.size > 0:
            m.jump(self.steps[self.taken])
        return True

    def is_over(self, m: Machine) -> bool:
        return self.taken == self.parent.genes.size if self.steps.size > 0 else m.complete

    def conclude(self, m: Machine) -> None:
        if self.steps.size > 0:
            m.complete = self.is_over(m)
            m.offered = True
        m.conclude()
        if self.shape.counts:
            m.score.area = self.steps_at(m.guide)

    def steps_at(self, guide: float) -> int:
        """How long the child's guide has been at its last value. The shorter, the nearer a lower count."""
        steps = 0
        while steps < self.taken:
            i = self.taken - 1 - steps
            if (self.genes[i - self.first].guide if i >= self.first else self.parent.genes[i].guide) < guide:
                break
            steps += 1
        return steps

    def identity(self, gene: Gene) -> int:
        return pair(gene.phase, gene.symbol) if self.shape.phased else gene.symbol

    def rise(self, before: Score, after: Score) -> float:
        """Of the energy."""
        weights = self.weights
        rise = weights.area * (after.area - before.area)
        for i in range(limits.OBJECTIVES):
            rise += weights.values[i] * (after.values[i] - before.values[i])
            rise += weights.misses[i] * (after.misses[i] - before.misses[i])
        return rise

    def is_spent(self) -> bool:
        return self.children_left <= 0 or self.work_left <= 0


def reindex(m: Machine, line: Lineage, start: int) -> None:
    """Call after the parent's genes have changed from `start` on."""
    size = line.parent.genes.size
    line.turns.resize(m.owner, size + int(line.shape.separator != NO_SYMBOL))
    for turn in range(start, line.turns.size):
        line.plan(turn)
    line.knows_symbols = False
    line.knows_labels = False
    line.resumed = False
    shared = start // line.spacing + 1
    if shared < line.snapshots.size:
        line.saved.size = line.snapshots[shared]
        line.snapshots.size = shared


def adopt(m: Machine, line: Lineage) -> None:
    """Call after the parent was replaced, with the machine in the state that its genes start from."""
    line.taken = 0
    if line.steps.size > 0:
        m.jump(line.steps[0])
    line.spacing = max(6, line.parent.genes.size // SNAPSHOTS)
    line.snapshots.size = 0
    line.saved.size = 0
    take_snapshot(m, line)
    line.knows_phases = False
    line.knows_lines = False
    reindex(m, line, 0)


def rescore(m: Machine, line: Lineage) -> bool:
    """Run an adopted parent to its end, and tell whether all its genes were feasible."""
    genes = line.parent.genes
    resume(m, line, 0)
    line.resumed = False
    line.work_left -= STEP_WORK * genes.size
    for i in range(genes.size):
        if line.is_over(m) or not line.take(m, genes[i].symbol, genes[i].at):
            return False
        genes[i] = m.gene
        line.plan(i)
    if not line.is_over(m):
        m.offer()
    line.first = genes.size
    line.conclude(m)
    line.parent.score = m.score
    return True


def resume(m: Machine, line: Lineage, turn: int) -> None:
    """Put the machine in the parent's state before `turn`, from the last snapshot before it."""
    line.work += STEP_WORK * (2 + turn % line.spacing)
    if not line.resumed or line.taken > turn or line.taken < turn - turn % line.spacing:
        snapshot = min(turn // line.spacing, line.snapshots.size - 1)
        m.restore(line.saved, line.snapshots[snapshot])
        line.taken = snapshot * line.spacing
    genes = line.parent.genes
    while line.taken < turn and line.take(m, genes[line.taken].symbol, genes[line.taken].at):
        if line.taken == line.snapshots.size * line.spacing and line.saved.size < SNAPSHOT_WORDS:
            take_snapshot(m, line)
    line.resumed = True


def take_snapshot(m: Machine, line: Lineage) -> None:
    line.snapshots.append(m.owner, line.saved.size)
    m.save(line.saved)


def succeed(m: Machine, line: Lineage) -> None:
    """The child becomes the parent. Snapshots of the steps that they share stay good."""
    genes = line.parent.genes
    same = genes.size == line.first + line.genes.size
    for i in range(line.genes.size if same else 0):
        same = same and genes[line.first + i].phase == line.genes[i].phase
    line.knows_phases = line.knows_phases and same
    line.knows_lines = line.knows_lines and same
    splice(m, line, line.parent)
    reindex(m, line, line.first)


def splice(m: Machine, line: Lineage, into: Genome) -> None:
    """Write the child over a genome that starts as the parent does."""
    into.genes.resize(m.owner, line.first + line.genes.size)
    for i in range(line.genes.size):
        into.genes[line.first + i] = line.genes[i]
    into.score = m.score
