"""Shows where a solution departs from the rule, and how one step looked."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice

import numpy as np

from heurdsl.answers.naming import Coded, phase_text, symbol_text
from heurdsl.answers.replay import Replay
from heurdsl.answers.verify import Broken, follow
from heurdsl.errors import FileError, OptionError
from heurdsl.native import Genes, Processor
from heurdsl.results import Candidate, Explanation, Overruled
from heurdsl.search import rule
from heurdsl.stored import Solution

_MOST_BARRED = 2000
# From a candidate's phase, symbol, h, rank and whether it was taken, to its p and q.
_Priority = Callable[[int, int, float, int, bool], tuple[float | None, float | None]]


def explain(replay: Replay, solution: Solution, heuristic: str | None, step: int | None) -> Explanation:
    steps = len(solution.decisions)
    explanation = Explanation(heuristic=heuristic, steps=steps, step=step)
    try:
        for coded in follow(replay, solution.decisions):
            if step is None:
                explanation.overruled += _overruled(replay, coded)
            elif step == replay.machine.step:
                return _one_step(replay, solution, coded, explanation)
    except Broken as broken:
        raise FileError(f"{solution.source} does not fit this spec and data. {broken.message}") from None
    if step is None:
        return explanation
    if step == replay.machine.step and not replay.is_complete():  # an attempt's dead end
        return _one_step(replay, solution, None, explanation)
    raise OptionError(f"there is no step {step}: {solution.source} has steps 0 to {steps - 1}")


def _ranked(replay: Replay, coded: Coded | None) -> tuple[Genes, int | None]:
    """The candidates in the rule's order, and which of them was taken."""
    candidates = replay.processor.candidates()
    candidates = candidates[np.argsort(candidates["h"], kind="stable")]
    same = np.flatnonzero(candidates["symbol"] == coded.symbol) if coded else []
    taken = min(
        same, key=lambda i: (coded and candidates["at"][i] != coded.at, candidates["at"][i]), default=None
    )
    return candidates, None if taken is None else int(taken)


def _overruled(replay: Replay, coded: Coded) -> list[Overruled]:
    candidates, taken = _ranked(replay, coded)
    if not taken:
        return []
    (_, symbol, at, h), (_, rule_symbol, rule_at, rule_h) = candidates[[taken, 0]].tolist()
    decision = replay.name(symbol, at)
    return [
        Overruled(
            step=replay.machine.step,
            phase=phase_text(decision),
            symbol=symbol_text(decision),
            rank=taken + 1,
            candidates=len(candidates),
            h=h,
            rule_symbol=symbol_text(replay.name(rule_symbol, rule_at)),
            rule_h=rule_h,
        )
    ]


def _one_step(
    replay: Replay, solution: Solution, coded: Coded | None, explanation: Explanation
) -> Explanation:
    candidates, taken = _ranked(replay, coded)
    explanation.note, priority = _priorities(replay, solution)
    for i, (phase, symbol, at, h) in enumerate(candidates.tolist()):
        decision, (p, q) = replay.name(symbol, at), priority(phase, symbol, h, i + 1, i == taken)
        explanation.candidates.append(
            Candidate(
                symbol=symbol_text(decision),
                phase=phase_text(decision),
                taken=i == taken,
                rank=i + 1,
                h=h,
                p=p,
                q=q,
            )
        )
    for decision, _, breach in islice(replay.barred(), _MOST_BARRED):
        explanation.candidates.append(
            Candidate(symbol=symbol_text(decision), phase=phase_text(decision), barred=breach)
        )
    return explanation


def _priorities(replay: Replay, solution: Solution) -> tuple[str, _Priority]:
    settings = solution.settings
    if not solution.priorities or settings.beta is None or settings.width is None:
        note = "The genome is the decisions themselves: p is 0 for the one that it holds and 1 for the rest, and q = p."
        return note, lambda phase, symbol, h, rank, taken: (float(not taken), float(not taken))
    beta, width, genome = settings.beta, settings.width, {(u, s): p for u, s, p in solution.priorities}
    processor = Processor(replay.processor.instance, replay.flag)
    survey = rule.survey(processor, *rule.rule_alone(processor))

    def priority(
        phase: int, symbol: int, h: float, rank: int, taken: bool
    ) -> tuple[float | None, float | None]:
        p = genome.get((phase, symbol))
        if p is None or rank > width:
            return p, None
        return p, beta * p + (1 - beta) * ((h - survey.centre) * survey.scale + 0.5)

    scaled = (
        "h"
        if (survey.centre, survey.scale) == (0.5, 1)
        else f"((h − {survey.centre:.4g})·{survey.scale:.4g} + ½)"
    )
    return (
        f"q = {beta:g}·p + {1 - beta:g}·{scaled}, for the {width} candidates with the smallest h.",
        priority,
    )
