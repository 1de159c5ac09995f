"""The p and q that the search gave to one step's candidates, worked out again from a result."""

from __future__ import annotations

from heurdsl.native import Genes, Processor
from heurdsl.search import standard as search
from heurdsl.search import survey as surveying
from heurdsl.workflows.naming import Coded
from heurdsl.workflows.replay import Replay
from heurdsl.workflows.stored import Solution

Pair = tuple[float | None, float | None]
_DECISIONS = (
    "The genome is the decisions themselves: p is 0 for the one that it holds and 1 for the rest, and q = p."
)


class Priorities:
    def __init__(self, replay: Replay, solution: Solution) -> None:
        self.replay, self.settings = replay, solution.settings
        self.genome = {(phase, symbol): p for phase, symbol, p in solution.priorities}
        self.path: list[Coded] = []
        self.promises: list[list[int]] = []

    def pass_step(self, coded: Coded) -> None:
        """Call it before each earlier decision is taken."""
        self._note_promise()
        self.path.append(coded)

    def of(self, candidates: Genes, taken: int | None) -> tuple[str, list[Pair]]:
        """What p and q mean here, and their values for candidates in the order of h."""
        beta, width, branches = self.settings.beta, self.settings.width, self.settings.branches
        if not self.genome or beta is None or width is None:
            return _DECISIONS, [(float(i != taken), float(i != taken)) for i in range(len(candidates))]
        self._note_promise()
        other = Processor(self.replay.processor.instance, self.replay.flag)
        survey = surveying.survey(other, *surveying.rule_alone(other))
        pairs: list[Pair] = []
        room, pruned = width, False
        for i, (phase, symbol, at, h) in enumerate(candidates[["phase", "symbol", "at", "h"]].tolist()):
            p, q = self.genome.get((phase, symbol)), None
            if room > 0 and i != taken and self._is_hopeless(other, symbol, at):
                pruned = True
            elif p is not None and (room > 0 or i == taken):
                scaled = max(-search.HUGE, min(search.HUGE, (h - survey.centre) * survey.scale + 0.5))
                q, room = beta * p + (1 - beta) * scaled, room - 1
            pairs.append((p, q))
        plain = (survey.centre, survey.scale) == (0.5, 1)
        h_text = "h" if plain else f"((h − {survey.centre:.4g})·{survey.scale:.4g} + ½)"
        note = f"q = {beta:g}·p + {1 - beta:g}·{h_text}, for the {width} candidates with the smallest h"
        note += " that the bounds do not rule out." if pruned else "."
        if branches > 1:
            note += f" The search followed the {branches} smallest q, and kept the best outcome."
        return note, pairs

    def _note_promise(self) -> None:
        model = self.replay.model
        if self.genome and model.assured and model.hopeful:
            self.replay.processor.enter("bound")
            self.promises.append(self.replay.machine.assured[: min(len(model.assured), len(model.hopeful))])

    def _is_hopeless(self, other: Processor, symbol: int, at: int) -> bool:
        if not self.promises:
            return False
        other.run(search.restart)
        for coded in [*self.path, Coded(0, symbol, at)]:
            other.run(search.advance, coded.symbol, coded.at)
        promise, machine = min(self.promises), other.machine
        other.enter("judge" if machine.complete else "bound")
        return (machine.score.keys if machine.complete else machine.hopeful)[: len(promise)] > promise
