"""What is reported of the best individual. All of it comes from a replay, none from the search."""

from __future__ import annotations

from dataclasses import dataclass, field

from heurdsl.base.errors import RunError
from heurdsl.model.results import Breach, Number, Penalty, Picture, Rows
from heurdsl.native import Stopped
from heurdsl.search.individual import Individual
from heurdsl.workflows.replay import Replay, missed

_NO_OUTPUTS = (
    "the outputs were still being worked out when the run had to end. The decisions are kept: "
    "unless an output is endless, `start` from this result with more `time` gives them"
)


@dataclass
class Answer:
    replayed: bool = False
    decisions: Rows = field(default_factory=list)
    complete: bool = False
    valid: bool = False
    objective: list[Number] = field(default_factory=list)
    breaches: list[Breach] = field(default_factory=list)
    message: str = ""
    output: dict[str, Rows] = field(default_factory=dict)
    pictures: list[Picture] = field(default_factory=list)
    penalties: list[Penalty] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, replay: Replay, best: Individual) -> Answer:
        """The decisions, checked against every rule, and their objective."""
        answer = cls(replayed=True)
        for symbol, at in best.genes[["symbol", "at"]].tolist():
            answer.decisions.append(replay.name(symbol, at))
            if not replay.take(symbol, at):
                raise AssertionError(f"the search took a symbol that is not feasible: {answer.decisions[-1]}")
        answer.complete = replay.is_complete()
        if answer.complete:
            answer.objective, answer.valid = replay.judge()
        if (answer.valid, answer.objective) != (best.valid, best.objective(replay.model)):
            raise AssertionError(f"the replay gives {answer.objective}, which the search did not")
        return answer

    def describe(self, replay: Replay) -> None:
        """Add the broken rules and the outputs, as far as the time allows."""
        try:
            if not self.complete:
                self.message = f"The best attempt ends in a dead end at step {len(self.decisions)}."
                self.message, self.breaches = replay.dead_end()
            elif not self.valid:
                self.message = "The best attempt misses a `require`."
                for breach in replay.breaches():  # one by one, to keep those that there was time for
                    self.breaches.append(breach)
                self.message = missed(self.breaches)
            if self.complete:
                self.penalties = replay.penalties()
        except Stopped:
            self.warnings.append(
                "the broken rules were still being listed when the run had to end; see `verify`"
            )
        try:
            self.output, self.pictures = replay.outputs(), replay.pictures()
        except Stopped:
            self.warnings.append(_NO_OUTPUTS)
        except RunError:
            if self.valid:  # the outputs are written for solutions, so they may well fail on anything else
                raise
