"""A lineage of `evolve`: a parent, indexed so that a child can inherit from it cheaply."""

from __future__ import annotations

from heurdsl.base import limits
from heurdsl.native.kernel.base import Floats, Struct, struct, struct_at
from heurdsl.native.kernel.containers import MISSING, Array, HashMap
from heurdsl.native.kernel.machine import KIND_BITS, Candidate, Gene, Machine, Score
from heurdsl.search.standard import Genome, pair

# The reading of a genome: whether a gene applies in its phase, whenever its turn comes, or at its step.
BY_PHASE, BY_ORDER, BY_STEP = range(3)

# What has become of each of the parent's genes in the child under way.
INHERITED = 0  # waits for its turn, and reserves its symbol
MOVED = 1  # the same, but waits on the agenda
FAILED = 2  # was infeasible when its turn came; may be tried again
FORGOTTEN = 3  # h decides in its place
OVERRULED = 4  # a runner-up is forced in its place
DROPPED = 5  # its symbol is free, and nothing takes its turn
SPENT = 6
MARKS = 8

SNAPSHOTS = 16
SNAPSHOT_WORDS = 1 << 22


@struct
class Link(Struct):
    """What is known of one of the parent's genes."""

    mark: int  # era * MARKS + mark; from an earlier era it means INHERITED
    first_in_phase: int
    next_in_phase: int
    next_with_symbol: int
    head: int  # at the first gene of a phase: where the child has got to in that phase
    head_era: int


@struct
class Appointment(Struct):
    step: int
    position: int


@struct
class Trial(Struct):
    """The record of one child, from which the policy learns."""

    move: int
    style: int
    work: int
    outcome: int
    unlimited: bool  # whether it was built to its end, however far it strayed
    strays: int
    lag: float
    change: float  # of the energy
    miss: float  # these three are changes too
    area: float
    values: Floats


@struct
class Lineage(Struct):
    alphabets: int
    phased: bool  # whether a step's phase is known before its candidates are
    width: int
    temperature: float
    weights: Floats
    miss_weight: float
    area_weight: float
    loyalty: float  # the energy of each gene that the mate lacks
    focus: float  # the share of moves that are made where something is wrong
    regret: float  # a typical difference in h between the rule's choice and a runner-up
    most_strays: float  # a child past either limit is given up
    most_lag: float
    move_odds: Array[float]  # cumulative
    style_odds: Array[float]  # cumulative, a row for each treatment

    parent: Genome
    mate: Genome
    best: Genome
    trials: Array[Trial]

    links: Array[Link]
    by_phase: HashMap
    by_symbol: HashMap
    mate_by_phase: HashMap
    mate_by_gene: HashMap
    shared: Array[int]  # the positions of the genes whose symbol recurs
    suspects: Array[int]  # the positions of the genes that a missed rule is about
    saved: Array[int]
    snapshots: Array[int]  # where in `saved` the parent's state at each multiple of `spacing` starts
    spacing: int

    # The child under way
    era: int
    reading: int
    first: int  # the steps before this are the parent's
    last: int  # the last step that the mutation touches
    genes: Array[Gene]  # from `first` on
    chosen: Array[int]
    agenda: Array[Appointment]
    ranked: Array[Candidate]
    expected: int  # the gene most likely to be next
    noise: float
    reluctance: float
    from_mate: bool
    giver: int  # the gene whose symbol the taker gets
    taker: int
    work: int
    strays: int  # decisions that were left to h
    lag: float  # how far its guide has been behind the parent's, at most

    def mark(self, position: int) -> int:
        if position < self.first:
            return SPENT
        return max(self.links[position].mark - self.era * MARKS, INHERITED)

    def set_mark(self, position: int, mark: int) -> None:
        self.links[position].mark = self.era * MARKS + mark

    def claimant(self, symbol: int) -> int:
        """The gene that will ask for a symbol. One that many phases use belongs to none of them."""
        i = self.by_symbol.get(symbol)
        if i != MISSING and self.reading != BY_ORDER and self.links[i].next_with_symbol != MISSING:
            return MISSING
        while i != MISSING and self.mark(i) == SPENT:
            i = self.links[i].next_with_symbol
        return i

    def identity(self, gene: Gene) -> int:
        return pair(gene.phase, gene.symbol) if self.phased else gene.symbol

    def energy_change(self, child: Score) -> float:
        parent = self.parent.score
        change = self.miss_weight * (child.miss - parent.miss) + self.area_weight * (child.area - parent.area)
        for i in range(limits.OBJECTIVES):
            change += self.weights[i] * (child.values[i] - parent.values[i])
        return change


def adopt(m: Machine, line: Lineage) -> None:
    """Call after the parent was replaced from outside."""
    line.snapshots.size = 0
    line.saved.size = 0
    line.spacing = max(8, line.parent.genes.size // SNAPSHOTS)
    index_parent(m, line)
    if line.parent.score.miss > 0:
        resume(m, line, line.parent.genes.size)
    find_suspects(m, line)


def find_suspects(m: Machine, line: Lineage) -> None:
    """The machine must be in the parent's final state."""
    line.suspects.size = 0
    if line.parent.score.miss == 0:
        return
    m.blame()
    ids = struct_at(Array[int], m.result)
    for i in range(ids.size if m.result != 0 else 0):
        position = line.by_phase.get(ids[i])
        for kind in range(line.alphabets):
            if position == MISSING:
                position = line.by_symbol.get(ids[i] << KIND_BITS | kind)
        if position != MISSING:
            line.suspects.append(m.owner, position)


def index_parent(m: Machine, line: Lineage) -> None:
    genes = line.parent.genes
    line.links.resize(m.owner, genes.size)
    line.by_phase.clear(m.owner, genes.size)
    line.by_symbol.clear(m.owner, genes.size)
    for k in range(genes.size):
        i = genes.size - 1 - k
        line.links[i].next_in_phase = line.by_phase.swap(genes[i].phase, i)
        line.links[i].next_with_symbol = line.by_symbol.swap(genes[i].symbol, i)
        line.links[i].first_in_phase = i
    line.shared.size = 0
    for i in range(genes.size):
        if line.links[i].next_with_symbol != MISSING or line.by_symbol.get(genes[i].symbol) != i:
            line.shared.append(m.owner, i)
        if line.links[i].next_in_phase != MISSING:
            line.links[line.links[i].next_in_phase].first_in_phase = line.links[i].first_in_phase


def index_mate(m: Machine, line: Lineage) -> None:
    genes = line.mate.genes
    line.mate_by_phase.clear(m.owner, genes.size)
    line.mate_by_gene.clear(m.owner, genes.size)
    for i in range(genes.size):
        line.mate_by_phase.swap(genes[i].phase, i)
        line.mate_by_gene.swap(line.identity(genes[i]), i)


def resume(m: Machine, line: Lineage, step: int) -> None:
    """Put the machine in the parent's state at `step`, from the last snapshot before it."""
    if line.snapshots.size == 0:
        m.restart()
        take_snapshot(m, line)
    else:
        m.restore(line.saved, line.snapshots[min(step // line.spacing, line.snapshots.size - 1)])
    genes = line.parent.genes
    while m.step < step and m.advance(genes[m.step].symbol, genes[m.step].at):
        if m.step == line.snapshots.size * line.spacing and line.saved.size < SNAPSHOT_WORDS:
            take_snapshot(m, line)
    line.first = m.step


def take_snapshot(m: Machine, line: Lineage) -> None:
    line.snapshots.append(m.owner, line.saved.size)
    m.save(line.saved)


def succeed(m: Machine, line: Lineage) -> None:
    """The child becomes the parent. Snapshots of the steps that they share stay good."""
    splice(m, line, line.parent)
    shared = line.first // line.spacing + 1
    if shared < line.snapshots.size:
        line.saved.size = line.snapshots[shared]
        line.snapshots.size = shared
    index_parent(m, line)
    find_suspects(m, line)


def estrangement(line: Lineage) -> int:
    """How many more of the child's genes than of the parent's the mate lacks."""
    count = 0
    for i in range(line.genes.size):
        count += int(line.mate_by_gene.get(line.identity(line.genes[i])) == MISSING)
    for i in range(line.first, line.parent.genes.size):
        count -= int(line.mate_by_gene.get(line.identity(line.parent.genes[i])) == MISSING)
    return count


def splice(m: Machine, line: Lineage, into: Genome) -> None:
    """Write the child over a genome that starts as the parent does."""
    into.genes.resize(m.owner, line.first + line.genes.size)
    for i in range(line.genes.size):
        into.genes[line.first + i] = line.genes[i]
    into.score = m.score
