"""Turns an earlier answer into an individual of today's problem."""

from __future__ import annotations

import contextlib
from collections import Counter

import numpy as np

from heurdsl.model.results import Rows
from heurdsl.native import GENE, Flag, Genes, Instance, Processor
from heurdsl.native.kernel.machine import Score
from heurdsl.search import survey as surveying
from heurdsl.search.evolve import kernel as evolve
from heurdsl.search.evolve.breeder import Breeder
from heurdsl.search.evolve.shape import Structure
from heurdsl.search.individual import Individual
from heurdsl.search.standard import HUGE
from heurdsl.workflows.naming import Naming, Unknown

_TRIES = 32


def known_genes(instance: Instance, decisions: Rows) -> Genes:
    """The decisions that name things which still exist."""
    naming, genes = Naming(instance), []
    for decision in decisions:
        with contextlib.suppress(Unknown):
            genes.append((*naming.coded(decision), 0.0))
    return np.array(genes, GENE)


def repair(instance: Instance, flag: Flag, genes: Genes, most: int | None) -> tuple[Individual, int]:
    """Follow the genes that are feasible, and let h decide the rest. Also returns the evaluations made.

    The first try leaves every reserved symbol alone. If that gives no solution, later ones take some.
    """
    breeder, regret = Breeder(instance, flag, width=1, regret=0.0), 0.0
    breeder.adopt(
        Individual(genes.tobytes(), bytes(Score())), Structure(len(genes), []).native(instance.model)
    )

    def attempt(noise: float, reluctance: float) -> Individual:
        breeder.processor.run(evolve.repair, breeder.line, noise, reluctance)
        return Individual.of(breeder.line.best)

    best, tries = attempt(0.0, HUGE), 1
    if not best.valid:
        regret = surveying.survey(Processor(instance, flag), best, 0).regret
    while not best.valid and tries < min(_TRIES, most or _TRIES):
        noise, reluctance = (1.5, 0.3)[tries % 6 // 3], (2.0, 10.0, 1e100)[tries % 3]
        best = min(best, attempt(noise * regret, reluctance * regret), key=lambda each: each.rank)
        tries += 1
    return best, tries


def kept(instance: Instance, genes: Genes, individual: Individual) -> int:
    fields = ["phase", "symbol"] if instance.model.phase else ["symbol"]
    return (Counter(genes[fields].tolist()) & Counter(individual.genes[fields].tolist())).total()
