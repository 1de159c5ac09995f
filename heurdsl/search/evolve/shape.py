"""What a spec and one of its genomes show of the problem's structure."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from heurdsl.model.spec import Model, needed
from heurdsl.model.tree import Stmt, reads
from heurdsl.native import Genes
from heurdsl.native.kernel.machine import KIND_BITS
from heurdsl.search.evolve.index import KINDS
from heurdsl.search.evolve.lineage import (
    BY_FIRST,
    BY_LAST,
    BY_NUMBER,
    BY_ORDER,
    BY_PHASE,
    BY_STEP,
    FIXED,
    UNGROUPED,
    Shape,
)
from heurdsl.search.survey import Survey

_NO_SYMBOL = -(1 << 63)
MOST_AXES = 3


@dataclass
class Structure:
    """`Shape` says what the fields that it shares mean."""

    steps: int
    readings: list[float]  # how likely each is to pay
    is_chain: bool = False  # each symbol names the next phase
    is_stepwise: bool = False  # the step alone decides which question is asked
    leaves_symbols: bool = False  # a genome need not hold every symbol
    counts: bool = False
    axes: int = 0
    shares_phases: bool = False
    naming: int = UNGROUPED
    joiner: int = 0
    opener: int = 0
    separator: int | None = None
    breadth: int = 1

    @property
    def jumps(self) -> bool:
        """Whether the genes of some steps might be run without those between."""
        return self.is_stepwise and self.readings[BY_STEP] == sum(self.readings)

    @property
    def may_have_prices(self) -> bool:
        return self.readings[BY_ORDER] > 0 and self.naming == UNGROUPED

    def native(self, model: Model) -> Shape:
        shared = {
            name: getattr(self, name)
            for name in ("counts", "axes", "shares_phases", "naming", "joiner", "opener")
        }
        return Shape(
            alphabets=len(model.alphabets),
            phased=bool(model.phase),
            wishes=bool(model.preferences),
            separator=_NO_SYMBOL if self.separator is None else self.separator,
            breadth=self.breadth,
            **shared,
        )


def structure_of(model: Model, genes: Genes, complete: bool, survey: Survey) -> Structure:
    phases, symbols = genes["phase"], genes["symbol"]
    found = Structure(len(genes), [0.0, 0.0, 0.0], breadth=survey.listed // max(1, survey.steps))
    values, counts = np.unique(symbols, return_counts=True)
    recurring = values[counts > 1]
    once = all(alphabet.used or not alphabet.levels for alphabet in model.alphabets)
    if model.phase:
        found.is_stepwise = "state" not in roles(model, [model.phase.code])
        follows = phases[1:] == symbols[:-1] >> KIND_BITS
        found.is_chain = not found.is_stepwise and 2 * int(follows.sum()) >= len(follows)
        found.shares_phases = not found.is_chain and len(np.unique(phases)) < len(phases)
        parts = len(model.phase.parts)
        found.axes = 1 if found.shares_phases else min(parts, MOST_AXES) if parts > 1 else 0
        is_ordered = found.is_chain or found.shares_phases
        found.readings[BY_STEP if found.is_stepwise and not found.shares_phases else BY_PHASE] = 1
        found.readings[BY_ORDER] = 1 if found.is_chain else 0.2 if is_ordered or once else 0
    else:
        listing = [part for each in model.alphabets for part in (*each.lets, *each.listing(), *each.apply)]
        found.is_stepwise, is_ordered = "step" in roles(model, listing), True
        found.readings[BY_ORDER], found.readings[BY_STEP] = 1, 1 if found.is_stepwise else 0.1
    is_placed = not is_ordered or (not model.phase and found.is_stepwise and not once)
    if is_placed:
        _find_naming(model, genes, found)
        if found.naming == UNGROUPED and not once:
            found.naming = FIXED
        if found.naming != UNGROUPED and model.phase:
            found.readings[BY_ORDER] = 0
    if found.naming == UNGROUPED and len(recurring) <= 1:
        plain = [kind for kind, alphabet in enumerate(model.alphabets) if not alphabet.levels]
        if len(plain) == 1 and len(model.alphabets) > 1 and recurring.tolist() in ([], plain):
            found.separator = plain[0]
    found.counts = bool(
        model.guide
        and len(model.objectives) == 1
        and found.naming <= FIXED
        and complete
        and (genes["guide"] % 1 == 0).all()
        and np.isin(np.diff(genes["guide"]), [0, 1]).all()
    )
    found.leaves_symbols = not complete or survey.widest > len(values) or survey.has_leftovers
    return found


def roles(model: Model, nodes: list[Stmt]) -> set[str]:
    return {each.role for each in reads([*needed(model.derived, nodes), *nodes])}


def _find_naming(model: Model, genes: Genes, found: Structure) -> None:
    """Try each alphabet whose symbols come and go as the one that joins groups."""
    rows = genes[["phase", "symbol"]].tolist()
    for kind, alphabet in enumerate(model.alphabets):
        if alphabet.fixed or not alphabet.levels or len(model.alphabets) < 2:
            continue
        for naming in (BY_LAST, BY_FIRST) if alphabet.renamed else (BY_NUMBER,):
            if (opener := _opener(rows, kind, naming)) is not None:
                found.naming, found.joiner, found.opener = naming, kind, opener
                return


def _opener(genes: list[tuple[int, int]], joiner: int, naming: int) -> int | None:
    """If this naming explains every gene, the symbol that opened a group which another gene joined."""
    groups: dict[int, int] = {}
    opener = None
    for phase, symbol in genes:
        if symbol & KINDS != joiner:
            groups[len(groups) if naming == BY_NUMBER else phase] = symbol
        elif (opener := groups.get(symbol >> KIND_BITS)) is None:
            return None
        elif naming == BY_LAST:
            groups[phase] = groups.pop(symbol >> KIND_BITS)
    return opener
