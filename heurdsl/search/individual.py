"""An individual as Python holds it, and the record of a run's best."""

from __future__ import annotations

import struct
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heurdsl.model import types as t
from heurdsl.model.spec import Model
from heurdsl.native import GENE, Genes
from heurdsl.native.kernel.machine import Score
from heurdsl.native.memory import Memory, read
from heurdsl.search.packed import PackedGenes, PackedScore
from heurdsl.search.standard import NOTHING_YET, Genome

_MOST_IMPROVEMENTS = 1000


@dataclass(frozen=True)
class Individual:
    """The bytes of native `Gene`s and of a native `Score`, so that it can be shared, sent and stored."""

    genome: PackedGenes
    score_bytes: PackedScore

    @classmethod
    def of(cls, native: Genome) -> Individual:
        return cls(read(native.genes, GENE).tobytes(), bytes(native.score))

    def load(self, native: Genome, memory: Memory) -> None:
        memory.fill(native.genes, self.genes)
        native.score = self.score

    @property
    def genes(self) -> Genes:
        return np.frombuffer(self.genome, GENE)

    @property
    def score(self) -> Score:
        return Score.from_buffer_copy(self.score_bytes)

    @property
    def rank(self) -> tuple[Any, ...]:
        """Smaller is better."""
        score = self.score
        return (score.stuck, score.miss, *score.keys[:])

    @property
    def valid(self) -> bool:
        return self.rank[:2] == (0, 0)

    def meets(self, bound: list[int] | None) -> bool:
        return bound is not None and self.valid and self.score.keys[: len(bound)] == bound

    def beats(self, bound: list[int] | None) -> bool:
        return bound is not None and self.valid and self.score.keys[: len(bound)] < bound

    def objective(self, model: Model) -> list[int | float]:
        score = self.score
        return [] if score.stuck else objective_of(model, score.keys[:])


def objective_of(model: Model, keys: list[int]) -> list[int | float]:
    """Undo the coding that makes every objective a whole number to minimise."""
    values: list[int | float] = []
    for objective, key in zip(model.objectives, keys, strict=False):
        key = key if objective.sense == "minimize" else ~key
        if objective.value.type == t.FLOAT:
            values.append(struct.unpack("d", struct.pack("q", key ^ ((1 << 63) - 1) if key < 0 else key))[0])
        else:
            values.append(key)
    return values


@dataclass(frozen=True)
class Milestone:
    evaluations: int
    seconds: float
    found: Individual  # its score alone


@dataclass
class Record:
    best: Individual | None = None
    evaluations: int = 0
    generations: int = 0
    seconds: float = 0.0
    history: list[Milestone] = field(default_factory=list)

    def note(self, found: Individual) -> bool:
        """Keep `found` if it is the best so far. A search that reached no leaf has found nothing."""
        if found.score.stuck == NOTHING_YET or (self.best and found.rank >= self.best.rank):
            return False
        first_valid = found.valid and not (self.best and self.best.valid)
        self.best = found
        if len(self.history) >= _MOST_IMPROVEMENTS and not first_valid:
            del self.history[_MOST_IMPROVEMENTS // 2 :: 2]
        self.history.append(Milestone(self.evaluations, self.seconds, Individual(b"", found.score_bytes)))
        return True


def merged(records: list[Record]) -> Record:
    """The islands' records as one. They advance side by side, so a milestone costs each as much."""
    total = Record(evaluations=sum(record.evaluations for record in records))
    total.best = min(
        filter(None, (record.best for record in records)), key=lambda each: each.rank, default=None
    )
    total.generations = max((record.generations for record in records), default=0)
    for at in sorted((at for record in records for at in record.history), key=lambda at: at.evaluations):
        if not total.history or at.found.rank < total.history[-1].found.rank:
            seconds = max(at.seconds, total.history[-1].seconds if total.history else 0)
            total.history.append(
                Milestone(min(at.evaluations * len(records), total.evaluations), seconds, at.found)
            )
    return total
