"""A search that starts from an earlier solution: its pins before the search, and what changed after it."""

from __future__ import annotations

import contextlib

from heurdsl.base.errors import HeurError
from heurdsl.model.results import Attempt, Breach, Result, Start
from heurdsl.model.settings import Settings
from heurdsl.runtime.task import Task
from heurdsl.workflows.loading import REPLAY_SECONDS, LoadedSpec, replaying
from heurdsl.workflows.outcome import column_types, goals
from heurdsl.workflows.plans import changes
from heurdsl.workflows.plans.enforcing import pinned_task
from heurdsl.workflows.plans.following import Followed, follow_plan
from heurdsl.workflows.plans.pins import Pins
from heurdsl.workflows.plans.table import PINNED
from heurdsl.workflows.stored import Solution, renamed
from heurdsl.workflows.verify import verify

_COMPARING_SECONDS = 20.0
_MOST_TOLD = 5


class Replan:
    def __init__(self, spec: LoadedSpec, task: Task, settings: Settings, solution: Solution) -> None:
        self.spec, self.plain, self.settings, self.solution = spec, task, settings, solution
        self.task, self.decisions = task, solution.decisions
        self.followed: Followed | None = None
        self.pins: Pins | None = None
        self.hopeless: list[Breach] = []
        if (
            solution.start
            and solution.start.pinned
            and (rows := solution.shown.get(solution.plan_table or ""))
        ):
            marked = set(solution.start.pinned)
            solution.table = [row | {PINNED: i in marked} for i, row in enumerate(rows)]
        if solution.table is not None:
            seconds = max(REPLAY_SECONDS, settings.time or 0)
            self.followed = followed = follow_plan(spec, task, settings, solution, seconds)
            self.decisions = followed.trace.decisions
            if followed.plan.pinned:
                self.pins = Pins(followed.plan, followed.words)
                self.hopeless = self.pins.hopeless(followed.breaches)
                if not self.hopeless:
                    self.task = pinned_task(spec.model, task, settings, self.pins, followed.trace)

    def refusal(self) -> Result:
        """In place of a search, if the pins are `hopeless`."""
        result = Result(
            problem=self.spec.model.name,
            status="unknown",
            stopped_by="finished",
            objective=[],
            goals=goals(self.spec.model),
            output={},
            columns=column_types(self.spec.model),
            decisions=[],
            evaluations=0,
            seconds=0,
            seed=self.settings.seed or 0,
            spec=self.plain.spec,
            data=self.plain.data,
            settings=self.settings,
            start=Start(decisions=len(self.decisions), valid=False, kept=0, in_answer=0),
            message=f"The pins of {self.solution.source} cannot be kept. Mend these rows, or unpin them.",
            breaches=self.hopeless,
            warnings=[*self.plain.bound.warnings, *(self.followed.warnings if self.followed else [])],
        )
        return result

    def describe(self, result: Result) -> None:
        """Tell in the result what became of the start."""
        if not result.start:
            return
        if self.followed:
            result.start.valid, result.start.objective = not self.followed.breaches, self.followed.objective
            result.warnings += [*self.followed.warnings, *self._left_out(self.followed)]
        else:
            # Nothing that goes wrong in a mere comparison may cost the answer.
            with contextlib.suppress(HeurError, KeyboardInterrupt):
                self._read_back(result, result.start)
        if self.followed:
            self._compare(result, result.start, self.followed)
        if self.pins and result.status not in ("optimal", "feasible"):
            self._blame_pins(result, self.pins)

    def _read_back(self, result: Result, start: Start) -> None:
        """The objective and the plan of a start that was given by its decisions."""
        bare = self.solution.model_copy(update={"output": {}})
        verdict = replaying(self.plain, _COMPARING_SECONDS, lambda replay: verify(replay, bare, result.goals))
        start.objective = verdict.objective
        if rows := self.solution.shown.get(result.plan_table or ""):
            bare.table = rows
            self.followed = follow_plan(
                self.spec, self.plain, self.settings, bare, _COMPARING_SECONDS, trace=False
            )

    def _left_out(self, followed: Followed) -> list[str]:
        faults = followed.plan.faults
        told = [
            f"{followed.plan.source}: row {fault.plan_rows[-1]} is left out: {fault.message}"
            for fault in faults[:_MOST_TOLD]
        ]
        return told + [f"{len(faults) - len(told)} more rows are left out; `verify` lists them"] * (
            len(faults) > len(told)
        )

    def _compare(self, result: Result, start: Start, followed: Followed) -> None:
        shown, words = result.attempt or result, followed.words
        if words.shape.table not in shown.output:
            return
        result.plan_table = words.shape.table
        answer = changes.entries_of(shown.output[words.shape.table], words)
        if words.shape.group is not None:
            [start.group] = words.shape.names([words.shape.group])
            start.names = changes.kept_names(followed.plan, answer)
            shown.output = renamed(shown.output, start)
            for columns in result.columns.values():
                if columns.get(start.group) == "int" and str in map(type, start.names.values()):
                    columns[start.group] = "label"
        if not result.attempt or result.attempt.complete:
            start.moved = list(changes.moves(followed.plan, answer, start.names, words))
        if self.pins:
            start.pinned = [index for index, key in enumerate(answer) if key in self.pins.rows]
            if not result.attempt and (broken := list(self.pins.broken(answer))):
                _withdraw(result, broken)

    def _blame_pins(self, result: Result, pins: Pins) -> None:
        """The hidden rules have no words of their own. What the plan breaks at its pinned rows says more."""
        assert self.followed
        for breach in result.breaches:
            if breach.rule == PINNED and not breach.plan_rows:
                breach.message, breach.by, breach.rows = "it goes against a pin", None, []
        suspects = [each for each in self.followed.breaches if pins.plan.pinned.intersection(each.plan_rows)]
        result.breaches[:0] = suspects
        result.message = f"No solution was found that keeps the pins of {self.solution.source}."


def _withdraw(result: Result, broken: list[Breach]) -> None:
    """An answer that drops a pin is no solution."""
    found = {name: getattr(result, name) for name in ("objective", "output", "decisions")}
    result.attempt = Attempt(complete=True, **found)
    result.status, result.objective, result.output, result.decisions = "unknown", [], {}, []
    result.breaches = broken
