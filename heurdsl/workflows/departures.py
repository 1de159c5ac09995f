"""The steps at which a solution departs from the rule, and what they have in common."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from heurdsl.model.results import Explanation, Overruled, Postponed, Switch
from heurdsl.native import Genes
from heurdsl.workflows.naming import Coded, phase_text, symbol_text
from heurdsl.workflows.replay import Replay
from heurdsl.workflows.terms.contrasts import compare
from heurdsl.workflows.terms.probe import alphabets_of


class _Departure(NamedTuple):
    pair: Genes  # the candidate taken, and the rule's choice
    row: Overruled


def ranked(replay: Replay, coded: Coded | None) -> tuple[Genes, int | None]:
    """The candidates in the rule's order, and which was taken. That one is the first of its equals."""
    candidates, taken = _in_order(replay, coded)
    if taken and not _has_ties(replay):
        first = int(np.argmax(candidates["h"] == candidates["h"][taken]))
        candidates[first : taken + 1], taken = np.roll(candidates[first : taken + 1], 1), first
    return candidates, taken


class Departures:
    def __init__(self, replay: Replay) -> None:
        self._replay, self._forced = replay, 0
        self._path: list[tuple[int, int]] = []
        self._found: list[_Departure] = []

    def note(self, coded: Coded) -> None:
        """Call it before each decision is taken."""
        replay = self._replay
        candidates, taken = _in_order(replay, coded)
        self._forced += len(candidates) == 1
        if taken is None:  # the replay is about to refuse it
            return
        pair = candidates[[taken, 0]]
        (symbol, at, h), (rule_symbol, rule_at, rule_h) = pair[["symbol", "at", "h"]].tolist()
        self._path.append((symbol, at))
        if taken:
            decision = replay.name(symbol, at)
            row = Overruled(
                step=replay.machine.step,
                phase=phase_text(decision),
                symbol=symbol_text(decision),
                rank=1 + (taken if _has_ties(replay) else int(np.count_nonzero(candidates["h"] < h))),
                candidates=len(candidates),
                h=h,
                rule_symbol=symbol_text(replay.name(rule_symbol, rule_at)),
                rule_h=rule_h,
            )
            self._found.append(_Departure(pair, row))

    def told(self, explanation: Explanation) -> Explanation:
        pairs = {each.row.step: each.pair for each in self._found}
        ties, explanation.contrasts = compare(self._replay, explanation.heuristic, self._path, pairs)
        found = [each for each in self._found if each.row.step not in ties]
        names = [alphabet.name for alphabet in self._replay.model.alphabets]
        switches = Counter(tuple(alphabets_of(each.pair).tolist()) for each in found)
        explanation.forced, explanation.ties = self._forced, len(ties)
        explanation.overruled = [each.row for each in found]
        explanation.postponed = _postponed(found, [symbol for symbol, _ in self._path])
        explanation.switches = [
            Switch(rule_alphabet=names[wanted], alphabet=names[taken], steps=steps)
            for (taken, wanted), steps in switches.most_common()
        ]
        return explanation


def _has_ties(replay: Replay) -> bool:
    """Whether h is only the first part of a tuple."""
    return any(alphabet.heuristic.ties for alphabet in replay.model.alphabets)


def _in_order(replay: Replay, coded: Coded | None) -> tuple[Genes, int | None]:
    candidates = replay.processor.candidates()
    candidates = candidates[np.argsort(candidates["h"], kind="stable")]
    if coded is None:
        return candidates, None
    # Of symbols with one name, the one at the decision's place, or else the first on offer.
    same = np.flatnonzero(candidates["symbol"] == coded.symbol).tolist()
    places = candidates["at"]
    return candidates, min(same, key=lambda i: (places[i] != coded.at, places[i]), default=None)


def _postponed(departures: Sequence[_Departure], path: Sequence[int]) -> list[Postponed]:
    """Steps go together while the rule keeps asking for the same thing, and is not given it.

    A symbol that is used over and over, such as a new duty, is the same thing only at the next step or in the
    same phase.
    """
    uses, at_step = Counter(path), {each.row.step: each for each in departures}
    rows: list[Postponed] = []
    waiting: dict[int, list[Postponed]] = {}
    phases: dict[int, int] = {}
    for step, taken in enumerate(path):
        for row in waiting.pop(taken, []):
            row.taken_at = step
        if step in at_step:
            symbol, phase = at_step[step].pair[["symbol", "phase"]][1].tolist()
            own = waiting.setdefault(symbol, [])
            if not (own and (uses[symbol] <= 1 or phases[symbol] == phase or own[-1].steps[-1] == step - 1)):
                own.append(Postponed(symbol=at_step[step].row.rule_symbol, steps=[], taken_at=None))
                rows.append(own[-1])
            own[-1].steps.append(step)
            phases[symbol] = phase
    return rows
