"""Turns an earlier answer into an individual of today's problem."""

from __future__ import annotations

import contextlib
from collections import Counter

import numpy as np

from heurdsl.answers.naming import Naming, Unknown
from heurdsl.native import GENE, Flag, Genes, Instance
from heurdsl.native.kernel import evolve
from heurdsl.native.kernel.machine import Score
from heurdsl.results import Rows
from heurdsl.search.breeder import Breeder
from heurdsl.search.individual import Individual


def known_genes(instance: Instance, decisions: Rows) -> Genes:
    """The decisions that name things which still exist."""
    naming, genes = Naming(instance), []
    for decision in decisions:
        with contextlib.suppress(Unknown):
            genes.append((*naming.coded(decision), 0.0))
    return np.array(genes, GENE)


def repair(instance: Instance, flag: Flag, genes: Genes) -> Individual:
    """Follow the genes that are feasible, and let h decide the rest."""
    breeder = Breeder(instance, flag, width=1, regret=0.0)
    breeder.adopt(Individual(genes.tobytes(), bytes(Score())))
    breeder.processor.run(evolve.repair, breeder.line, 0)
    return Individual.of(breeder.line.best)


def kept(instance: Instance, genes: Genes, individual: Individual) -> int:
    fields = ["phase", "symbol"] if instance.model.phase else ["symbol"]
    return (Counter(genes[fields].tolist()) & Counter(individual.genes[fields].tolist())).total()
