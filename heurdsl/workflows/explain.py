"""Shows where a solution departs from the rule, and how one step looked."""

from __future__ import annotations

from itertools import islice

import numpy as np

from heurdsl.base.errors import FileError, OptionError
from heurdsl.model.results import Candidate, Explanation, Overruled
from heurdsl.native import Genes
from heurdsl.workflows.naming import Coded, phase_text, symbol_text
from heurdsl.workflows.priorities import Priorities
from heurdsl.workflows.replay import Replay
from heurdsl.workflows.stored import Solution
from heurdsl.workflows.verify import Broken, follow

_MOST_BARRED = 2000


def explain(replay: Replay, solution: Solution, heuristic: str | None, step: int | None) -> Explanation:
    steps = len(solution.decisions)
    explanation = Explanation(heuristic=heuristic, steps=steps, step=step)
    priorities = Priorities(replay, solution)
    try:
        for coded in follow(replay, solution.decisions):
            if step is None:
                explanation.overruled += _overruled(replay, coded)
            elif step == replay.machine.step:
                return _one_step(replay, priorities, coded, explanation)
            else:
                priorities.pass_step(coded)
    except Broken as broken:
        raise FileError(f"{solution.source} does not fit this spec and data. {broken.message}") from None
    if step is None:
        return explanation
    if step == replay.machine.step and not replay.is_complete():  # an attempt's dead end
        return _one_step(replay, priorities, None, explanation)
    has = f"steps 0 to {replay.machine.step - 1}" if replay.machine.step else "no steps"
    raise OptionError(f"there is no step {step}: {solution.source} has {has}")


def _ranked(replay: Replay, coded: Coded | None) -> tuple[Genes, int | None]:
    """The candidates in the rule's order, and which of them was taken."""
    candidates = replay.processor.candidates()
    candidates = candidates[np.argsort(candidates["h"], kind="stable")]
    if coded is None:
        return candidates, None
    # Of symbols with one name, the one at the decision's place, or else the first on offer.
    same = np.flatnonzero(candidates["symbol"] == coded.symbol).tolist()
    places = candidates["at"]
    return candidates, min(same, key=lambda i: (places[i] != coded.at, places[i]), default=None)


def _overruled(replay: Replay, coded: Coded) -> list[Overruled]:
    candidates, taken = _ranked(replay, coded)
    if not taken:
        return []
    (symbol, at, h), (rule_symbol, rule_at, rule_h) = candidates[["symbol", "at", "h"]][[taken, 0]].tolist()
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
    replay: Replay, priorities: Priorities, coded: Coded | None, explanation: Explanation
) -> Explanation:
    candidates, taken = _ranked(replay, coded)
    explanation.note, pairs = priorities.of(candidates, taken)
    for i, (symbol, at, h) in enumerate(candidates[["symbol", "at", "h"]].tolist()):
        decision, (p, q) = replay.name(symbol, at), pairs[i]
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
