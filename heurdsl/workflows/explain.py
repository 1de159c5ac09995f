"""Shows where a solution departs from the rule, and how one step looked."""

from __future__ import annotations

from itertools import islice

from heurdsl.base.errors import FileError, OptionError
from heurdsl.model.results import Candidate, Explanation
from heurdsl.workflows.departures import Departures, ranked
from heurdsl.workflows.naming import Coded, phase_text, symbol_text
from heurdsl.workflows.priorities import Priorities
from heurdsl.workflows.replay import Replay
from heurdsl.workflows.stored import Solution
from heurdsl.workflows.verify import Broken, follow

_MOST_BARRED = 2000


def explain(replay: Replay, solution: Solution, heuristic: str | None, step: int | None) -> Explanation:
    steps = len(solution.decisions)
    explanation = Explanation(heuristic=heuristic, steps=steps, step=step)
    priorities, departures = Priorities(replay, solution), Departures(replay)
    try:
        for coded in follow(replay, solution.decisions):
            if step is None:
                departures.note(coded)
            elif step == replay.machine.step:
                return _one_step(replay, priorities, coded, explanation)
            else:
                priorities.pass_step(coded)
    except Broken as broken:
        raise FileError(f"{solution.source} does not fit this spec and data. {broken.message}") from None
    if step is None:
        return departures.told(explanation)
    if step == replay.machine.step and not replay.is_complete():  # an attempt's dead end
        return _one_step(replay, priorities, None, explanation)
    has = f"steps 0 to {replay.machine.step - 1}" if replay.machine.step else "no steps"
    raise OptionError(f"there is no step {step}: {solution.source} has {has}")


def _one_step(
    replay: Replay, priorities: Priorities, coded: Coded | None, explanation: Explanation
) -> Explanation:
    candidates, taken = ranked(replay, coded)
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
