"""How large each term is where the rule has to choose, which tells what weights are worth trying."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from heurdsl.native import Processor
from heurdsl.search import standard
from heurdsl.search.survey import rule_alone
from heurdsl.workflows.terms.probe import Probe, alphabets_of
from heurdsl.workflows.terms.sums import Line
from heurdsl.workflows.tune.trials import Points

_STEPS = 24
_CONTENDERS = 5


class Sizes(NamedTuple):
    units: Points  # for each term, a weight with which it counts about as much as h; NaN if it never counts
    centres: Points  # its usual value for the alphabet's best candidate


def survey(processor: Processor, probe: Probe, lines: Sequence[Line]) -> Sizes:
    genes = rule_alone(processor)[0].genes[["symbol", "at"]].tolist()
    sampled = set(np.linspace(0, len(genes) - 1, _STEPS).astype(int).tolist())
    best: list[Points] = []  # for each step, the smallest h
    seen: list[list[Points]] = [[] for _ in lines]  # and for each alphabet, its terms by its best candidates
    processor.run(standard.restart)
    for step, (symbol, at) in enumerate(genes):
        if step in sampled:
            candidates = processor.candidates()
            candidates = candidates[np.argsort(candidates["h"], kind="stable")]
            best.append(candidates["h"][:_CONTENDERS])
            for alphabet, line in enumerate(lines):
                if len(own := candidates[alphabets_of(candidates) == alphabet][:_CONTENDERS]):
                    seen[alphabet].append(probe.values(range(len(line.terms)), own))
        processor.run(standard.advance, symbol, at)
        probe.advance(symbol, at)
    units, centres = [], []
    for line, tables in zip(lines, seen, strict=True):
        first = 0
        for part in line.sums:
            rows = [table[first : first + len(part.terms)] for table in tables]
            first += len(part.terms)
            weights = np.array([term.weight for term in part.terms])
            h = best if len(line.sums) == 1 else [weights @ np.nan_to_num(row) for row in rows]
            for term in range(len(part.terms)):
                levels = [row[term, 0] for row in rows]
                # What is the same for all of an alphabet's symbols counts only against another alphabet.
                spread = _spread(row[term] for row in rows) or (len(lines) > 1 and middle(np.abs(levels)))
                units.append((_spread(h) or 1.0) / spread if spread else np.nan)
                centres.append(middle(levels))
    return Sizes(np.array(units), np.array(centres))


def pooled(sizes: Sequence[Sizes]) -> Sizes:
    units, centres = (np.array([*map(middle, np.transpose(each))]) for each in zip(*sizes, strict=True))
    return Sizes(np.where(units > 0, units, np.nan), centres)


def middle(values: Iterable[float]) -> float:
    """The median of those that are neither 0 nor out of all scale."""
    return float(np.median([value for value in values if 0 < abs(value) < 1e90] or [0.0]))


def _spread(steps: Iterable[Points]) -> float:
    """The usual difference between the best candidate and a runner-up."""
    return middle(abs(other - first) for first, *others in map(np.ndarray.tolist, steps) for other in others)
