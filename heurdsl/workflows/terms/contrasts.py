"""Compares the symbols that a solution took with those that the rule chose, term by term."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from heurdsl.model.results import Contrast
from heurdsl.native import Genes
from heurdsl.workflows.replay import Replay
from heurdsl.workflows.terms.finding import lines_of
from heurdsl.workflows.terms.probe import Probe, alphabets_of, probe_program

_MOST_STEPS = 200  # at which the terms are compared; each costs a listing of the candidates for each term


def compare(
    replay: Replay, heuristic: str | None, path: Sequence[tuple[int, int]], pairs: Mapping[int, Genes]
) -> tuple[set[int], list[Contrast]]:
    """Gives the steps that are ties, and the contrasts. `pairs` holds, by step, the taken and the chosen."""
    model = replay.model
    later = max(len(alphabet.heuristic.ties) for alphabet in model.alphabets)  # parts of a tuple heuristic
    ties = {step for step, pair in pairs.items() if pair["h"][0] == pair["h"][1]}
    alike = [
        step
        for step, pair in pairs.items()
        if len({*alphabets_of(pair)}) == 1 and (later or step not in ties)
    ]
    if not alike and not (later and ties):
        return ties, []
    sampled = set(alike[:: 1 + (len(alike) - 1) // _MOST_STEPS or 1])
    lines = lines_of(model.source, heuristic)
    terms = [[term.text for term in line.terms if term.text and not term.is_product] for line in lines]
    parts = [([part.written for part in line.sums[1:]] + ["0"] * later)[:later] for line in lines]
    program = probe_program(
        model.source, heuristic, lines, [a + b for a, b in zip(parts, terms, strict=True)]
    )
    probe = Probe(program, replay.processor.instance.values, replay.flag)
    differences: list[list[NDArray[np.float64]]] = [[] for _ in lines]
    for step, (symbol, at) in enumerate(path):
        if step in ties and np.diff(probe.values(range(later), pairs[step])).any():
            ties.remove(step)
        if step in sampled and step not in ties:
            alphabet = alphabets_of(pairs[step])[0]
            taken, chosen = probe.values(range(later, later + len(terms[alphabet])), pairs[step]).T
            differences[alphabet].append(taken - chosen)
        probe.advance(symbol, at)
    contrasts = [
        contrast
        for alphabet, texts, rows in zip(model.alphabets, terms, differences, strict=True)
        for contrast in _contrasts(alphabet.name, texts, np.reshape(rows, (len(rows), len(texts))).T)
    ]
    return ties, sorted(contrasts, key=lambda each: -abs(each.larger - each.smaller))


def _contrasts(alphabet: str, terms: Sequence[str], differences: NDArray[np.float64]) -> list[Contrast]:
    """Of terms whose differences are in proportion, only the first."""
    found: dict[tuple[float, ...], Contrast] = {}
    for term, row in zip(terms, differences, strict=True):
        differing = row[np.nan_to_num(row) != 0]
        if len(differing):
            contrast = Contrast(
                alphabet=alphabet,
                term=term,
                larger=int((row > 0).sum()),
                smaller=int((row < 0).sum()),
                equal=int((row == 0).sum()),
                median=float(np.median(differing)),
            )
            found.setdefault(tuple(np.nan_to_num(row / differing[0]).round(6)), contrast)
    return [*found.values()]
