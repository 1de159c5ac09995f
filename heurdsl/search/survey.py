"""The rule alone: its answer, and what a walk along it shows of the problem's size and of h's scale."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from heurdsl.native import Flag, Genes, Instance, Processor
from heurdsl.search import standard as search
from heurdsl.search.individual import Individual

_SAMPLED_STEPS = 100
_SAMPLED_CANDIDATES = 200


@dataclass(frozen=True)
class Survey:
    steps: int
    listed: int  # candidates, over all steps
    centre: float  # h is scaled as (h - centre) * scale + 1/2
    scale: float
    regret: float  # a typical difference in h between the rule's choice and a runner-up
    widest: int  # the most candidates of a step
    has_leftovers: bool  # whether some symbol was feasible, and never taken


def rule_alone(processor: Processor) -> tuple[Individual, int]:
    """Also the number of candidates that it saw. The processor is left in the final state."""
    tree = search.Search(width=1, branches=1)
    processor.run(search.begin, tree)
    processor.run(search.search, tree, 1)
    return Individual.of(tree.best), tree.listed


def after(instance: Instance, flag: Flag, genes: Genes) -> Processor:
    """A processor that has taken these decisions."""
    processor = Processor(instance, flag)
    processor.run(search.restart)
    for symbol, at in genes[["symbol", "at"]].tolist():
        processor.run(search.advance, symbol, at)
    return processor


def root_bound(processor: Processor) -> list[int] | None:
    """The keys that no solution can beat, if the spec bounds every objective."""
    model, machine = processor.model, processor.machine
    processor.run(search.restart)
    if len(model.hopeful) < len(model.objectives) or machine.complete:
        return None
    processor.enter("bound")
    return machine.hopeful[: len(model.hopeful)]


def survey(processor: Processor, rule: Individual, listed: int) -> Survey:
    genes = rule.genes
    stride = max(1, len(genes) // _SAMPLED_STEPS)
    seen, regrets = [np.zeros(0)], [np.zeros(0)]
    widest, leftovers = 0, False
    processor.run(search.restart)
    for step, (symbol, at) in enumerate(genes[["symbol", "at"]].tolist()):
        if step % stride == 0:
            candidates = processor.candidates()
            widest = max(widest, len(candidates))
            leftovers = leftovers or not np.isin(candidates["symbol"], genes["symbol"]).all()
            h = np.sort(candidates["h"])
            h = h[np.abs(h) < 1e100]
            seen.append(h[:: 1 + len(h) // _SAMPLED_CANDIDATES])
            regrets.append(np.unique(h[:32])[1:3] - h[:1])
        processor.run(search.advance, symbol, at)
    values, gaps = np.concatenate(seen), np.concatenate(regrets)
    centre, scale = 0.5, 1.0
    if len(values) and not any(alphabet.heuristic.scaled for alphabet in processor.model.alphabets):
        # As in the paper, to mean 1/2 and deviation 1/6. A last resort's huge h must not set the scale.
        usual = np.clip(values, *np.quantile(values, [0.05, 0.8]))
        spread = float(usual.std()) or float(values.std())
        centre, scale = float(usual.mean()), 1 / (6 * spread) if spread > 1e-100 else 1.0
    return Survey(
        len(genes), listed, centre, scale, float(np.median(gaps)) if len(gaps) else 1.0, widest, leftovers
    )
