"""How the parent's genes hang together: by phase, by symbol, in lines and in groups."""

from __future__ import annotations

from heurdsl.model.spec import MIX
from heurdsl.native.kernel.base import struct_at
from heurdsl.native.kernel.containers import MISSING, Array
from heurdsl.native.kernel.machine import KIND_BITS, Gene, Machine
from heurdsl.search.evolve.lineage import (
    BY_FIRST,
    BY_LAST,
    BY_NUMBER,
    BY_ORDER,
    FIXED,
    SPENT,
    UNGROUPED,
    Lineage,
)

KINDS = (1 << KIND_BITS) - 1
KEYS = ~KINDS
UNMIX = pow(MIX, -1, 1 << 64)


def index_phases(m: Machine, line: Lineage) -> None:
    if line.knows_phases:
        return
    line.knows_phases = True
    genes = line.parent.genes
    turns = line.turns
    line.by_phase.clear(m.owner, genes.size)
    for k in range(genes.size):
        i = genes.size - 1 - k
        turns[i].next_in_phase = line.by_phase.swap(genes[i].phase, i)
        turns[i].first_in_phase = i
    for i in range(genes.size):
        if turns[i].next_in_phase != MISSING:
            turns[turns[i].next_in_phase].first_in_phase = turns[i].first_in_phase


def index_symbols(m: Machine, line: Lineage) -> None:
    if line.knows_symbols:
        return
    line.knows_symbols = True
    genes = line.parent.genes
    line.by_symbol.clear(m.owner, genes.size)
    for k in range(genes.size):
        i = genes.size - 1 - k
        line.turns[i].next_with_symbol = line.by_symbol.swap(genes[i].symbol, i)


def claimant(m: Machine, line: Lineage, symbol: int) -> int:
    """The gene that will ask for a symbol. One that many phases use belongs to none of them."""
    index_symbols(m, line)
    i = line.by_symbol.get(symbol)
    if i != MISSING and line.reading != BY_ORDER and line.turns[i].next_with_symbol != MISSING:
        return MISSING
    while i != MISSING and line.mark(i) == SPENT:
        i = line.turns[i].next_with_symbol
    return i


def all_but(name: int, part: int) -> int:
    """A number that names have in common if they differ in only one part, counted from the last.

    A name is (a·MIX + b)·MIX + c, and its parts are small. So once the factor of one part is divided out,
    that part shows in the low bits alone.
    """
    for _ in range(part):
        name *= UNMIX
    return (name + (1 << 31)) >> 32


def index_lines(m: Machine, line: Lineage) -> None:
    if line.knows_lines:
        return
    line.knows_lines = True
    genes = line.parent.genes
    line.lines.resize(m.owner, line.shape.axes * genes.size)
    for axis in range(line.shape.axes):
        start = axis * genes.size
        line.spare.clear(m.owner, genes.size)
        for i in range(genes.size):
            key = genes[i].phase if line.shape.shares_phases else all_but(genes[i].phase, axis)
            before = line.spare.swap(key, i)
            line.lines[start + i] = i if before == MISSING else line.lines[start + before]
            if before != MISSING:
                line.lines[start + before] = i


def along(line: Lineage, axis: int, position: int) -> int:
    """The next position on a line, or after its end the first. Past the axes, all genes are one line."""
    size = line.parent.genes.size
    if axis < line.shape.axes:
        return line.lines[axis * size + position]
    return position + 1 if position + 1 < size else 0


def index_labels(m: Machine, line: Lineage) -> None:
    if line.knows_labels:
        return
    line.knows_labels = True
    line.labels.resize(m.owner, line.turns.size)
    if line.shape.naming == UNGROUPED:
        index_places(m, line)
        return
    genes = line.parent.genes
    line.groups.size = 0
    for i in range(genes.size):
        earlier = named(m, line, genes[i].symbol)
        if earlier != MISSING and earlier < i:
            line.labels[i] = line.labels[earlier]
        else:
            line.labels[i] = line.groups.size
            line.groups.resize(m.owner, line.groups.size + 1)
            line.groups[line.labels[i]].head = i


def index_places(m: Machine, line: Lineage) -> None:
    line.separators.size = 0
    line.places.resize(m.owner, line.prices.symbols.size)
    for row in range(line.places.size):
        line.places[row] = MISSING
    for turn in range(line.turns.size):
        symbol = line.parent.genes[turn].symbol if turn < line.parent.genes.size else line.shape.separator
        if symbol == line.shape.separator:
            line.separators.append(m.owner, turn)
        row = line.prices.rows.get(symbol) if line.places.size > 0 else MISSING
        line.labels[turn] = line.places.size if row == MISSING else row
        if row != MISSING:
            line.places[row] = turn


def named(m: Machine, line: Lineage, symbol: int) -> int:
    """A gene of the group that a symbol would join. Groups that go by number must be labelled that far."""
    naming = line.shape.naming
    key = symbol >> KIND_BITS
    if naming == UNGROUPED or naming == FIXED:  # noqa: SIM109 (the kernel has no tuples)
        index_symbols(m, line)
        return line.by_symbol.get(symbol)
    if symbol & KINDS != line.shape.joiner:
        return MISSING
    if naming == BY_NUMBER:
        return line.groups[key].head if key >= 0 and key < line.groups.size else MISSING
    index_phases(m, line)
    return line.by_phase.get(key)


def rename(m: Machine, line: Lineage, genes: Array[Gene], labels: Array[int], most: int) -> None:
    """Give the genes the symbols that make the groups of `labels`, which are below `most`."""
    groups = line.groups
    size = groups.size
    groups.resize(m.owner, max(size, most))
    for label in range(most):
        groups[label].number = MISSING
    opened = 0
    naming = line.shape.naming
    for i in range(genes.size):
        group = groups[labels[i]]
        gene = genes[i]
        if group.number == MISSING:
            group.number = opened
            group.name = gene.phase if naming == BY_FIRST else opened
            opened += 1
            if gene.symbol & KINDS == line.shape.joiner:
                gene.symbol = line.shape.opener
                gene.at = 0
        else:
            gene.symbol = group.name << KIND_BITS | line.shape.joiner
            gene.at = group.number
        if naming == BY_LAST:
            group.name = gene.phase
    groups.size = size


def index_mate(m: Machine, line: Lineage) -> None:
    genes = line.mate.genes
    line.mate_by_phase.clear(m.owner, genes.size)
    line.mate_by_gene.clear(m.owner, genes.size)
    for i in range(genes.size):
        line.mate_by_phase.swap(genes[i].phase, i)
        line.mate_by_gene.swap(line.identity(genes[i]), i)


def find_suspects(m: Machine, line: Lineage) -> None:
    """The genes that name what a missed rule is about. The machine must be in the parent's final state."""
    line.suspects.size = 0
    if line.parent.score.stuck > 0 or (line.parent.score.miss == 0 and not line.shape.wishes):
        return
    m.blame()
    ids = struct_at(Array[int], m.result)
    if m.result == 0:
        return
    genes = line.parent.genes
    line.spare.clear(m.owner, 2 * ids.size)
    is_grid = line.shape.axes > 1
    for i in range(ids.size):
        line.spare.swap(all_but(ids[i] * MIX, 0) if is_grid else ids[i], 0)
        line.spare.swap(all_but(ids[i], 1) if is_grid else ids[i], 1)
    for i in range(genes.size):
        phase = genes[i].phase
        if is_grid:
            accused = line.spare.get(all_but(phase, 0)) != MISSING
            accused = accused or line.spare.get(all_but(phase, 1)) != MISSING
        else:
            accused = line.shape.phased and line.spare.get(phase) != MISSING
            accused = accused or line.spare.get(genes[i].symbol >> KIND_BITS) != MISSING
        if accused:
            line.suspects.append(m.owner, i)
