"""What `evolve` keeps between generations, and how an earlier release's is brought up to date."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heurdsl.search.evolve.bandit import WINDOW, WINDOW_KINDS
from heurdsl.search.evolve.breeder import Outcome
from heurdsl.search.evolve.energy import Energy
from heurdsl.search.evolve.odds import Odds
from heurdsl.search.evolve.shape import Structure
from heurdsl.search.individual import Individual
from heurdsl.search.packed import PackedScore, PackedWords
from heurdsl.search.strategy import State

_POOL_BYTES = 4 << 20


@dataclass(frozen=True)
class Line:
    """A lineage between generations."""

    parent: Individual
    lowest: PackedScore  # of its last batch, by energy
    heat: float = 1.0  # its temperature over the stage's

    @classmethod
    def of(cls, parent: Individual) -> Line:
        return cls(parent, parent.score_bytes)


@dataclass
class EvolveState(State):
    lineages: list[Line] = field(default_factory=list)
    affordable: float = 0.0  # lineages, as judged after the first stage
    start: Individual | None = None
    structure: Structure | None = None
    odds: Odds = field(default_factory=Odds)
    energy: Energy | None = None
    checks: list[int] = field(default_factory=lambda: [0] * 2 * WINDOW_KINDS)  # as in `Sweep`
    banned: list[int] = field(default_factory=list)  # arms that rest on a wrong guess about the spec
    pool: list[PackedWords] = field(default_factory=list)  # of groups, the latest last
    covered_in_vain: bool = False  # the last cover found nothing better
    dear: list[int] = field(default_factory=list)  # as in `Sweep`
    work: int = 0
    pace: list[int] = field(default_factory=lambda: [0])  # the generations of each stage so far
    met: int = 0  # the last stage before which the islands exchanged their best
    immigrant: Individual | None = None

    def learn(self, outcomes: list[Outcome]) -> None:
        self.work += sum(outcome.work for outcome in outcomes)
        self.odds.learn(np.sum([outcome.credit for outcome in outcomes], 0))
        self.pool += [outcome.groups.packed() for outcome in outcomes if len(outcome.groups)]
        while sum(map(len, self.pool)) > _POOL_BYTES and len(self.pool) > 2:
            del self.pool[1]  # the first is what the last cover kept
        self.checks = (np.sum([outcome.checks for outcome in outcomes], 0) + self.checks).tolist()
        sweeps, broken = self.checks[::2], self.checks[1::2]
        wrong = {WINDOW + kind for kind in range(WINDOW_KINDS) if 2 * broken[kind] > sweeps[kind] + 4}
        failed = {outcome.failed for outcome in outcomes if outcome.failed is not None}
        self.banned = sorted({*self.banned, *wrong, *failed})


def upgraded(stored: dict[str, Any], version: int) -> dict[str, Any]:
    """Format 1 had other moves, so what was learnt of them is learnt again. All individuals stay."""
    if version > 1:
        return stored
    kept = {name: value for name, value in stored.items() if name not in ("moves", "energy", "largest")}
    return kept | {"lineages": [{"parent": each, "score": each["score"]} for each in stored["lineages"]]}
