"""An earlier answer as the start of a search, and what became of it."""

from __future__ import annotations

from heurdsl.model.results import Rows, Start
from heurdsl.native import Flag, Instance
from heurdsl.search.individual import Individual
from heurdsl.workflows import restart


class WarmStart:
    def __init__(self, instance: Instance, flag: Flag, decisions: Rows, most: int | None) -> None:
        self.instance, self.given = instance, len(decisions)
        self.genes = restart.known_genes(instance, decisions)
        self.repaired, self.evaluations = restart.repair(instance, flag, self.genes, most)

    def summary(self, best: Individual) -> Start:
        kept = restart.kept(self.instance, self.genes, self.repaired)
        return Start(
            decisions=self.given,
            valid=self.repaired.valid and kept == self.given == len(self.repaired.genes),
            kept=kept,
            in_answer=restart.kept(self.instance, self.genes, best),
        )
