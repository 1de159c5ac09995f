"""From a table to its trace."""

from __future__ import annotations

from dataclasses import dataclass

from heurdsl.base.errors import FileError
from heurdsl.model.results import Breach, Goal, Number, Verdict
from heurdsl.model.settings import Settings
from heurdsl.model.wording import count
from heurdsl.runtime.task import Task
from heurdsl.workflows.loading import LoadedSpec, replaying
from heurdsl.workflows.outcome import goals
from heurdsl.workflows.plans.probe import MOST_ALPHABETS, Probe, probing
from heurdsl.workflows.plans.shape import NoPlans, learn
from heurdsl.workflows.plans.sorting import Sorting
from heurdsl.workflows.plans.table import Plan, Vocabulary, read_plan
from heurdsl.workflows.plans.trace import Trace
from heurdsl.workflows.plans.tracing import trace_plan
from heurdsl.workflows.replay import Replay
from heurdsl.workflows.stored import Solution
from heurdsl.workflows.verify import verify


@dataclass
class Followed:
    plan: Plan
    words: Vocabulary
    trace: Trace

    @property
    def breaches(self) -> list[Breach]:
        return [*self.plan.faults, *self.trace.breaches]

    @property
    def warnings(self) -> list[str]:
        return [*self.plan.warnings, *self.trace.warnings]

    @property
    def objective(self) -> list[Number]:
        return [] if self.plan.faults else self.trace.objective

    def verdict(self, goals: list[Goal]) -> Verdict:
        breaches = self.breaches
        return Verdict(
            valid=not breaches,
            objective=self.objective,
            goals=goals,
            message=f"Found {count(len(breaches), 'fault')} in {self.plan.source}." if breaches else "",
            breaches=breaches,
            penalties=[] if self.plan.faults else self.trace.penalties,
            warnings=self.warnings,
        )


def follow_plan(
    spec: LoadedSpec,
    task: Task,
    settings: Settings,
    solution: Solution,
    seconds: float | None,
    trace: bool = True,
) -> Followed:
    """`solution` holds a table. Without `trace` it is only read."""
    if len(spec.model.alphabets) > MOST_ALPHABETS:
        raise NoPlans(spec.model, f"it has more than {MOST_ALPHABETS} alphabets")

    def work(replay: Replay) -> Followed:
        probe = Probe(replay)
        shape = learn(probe, spec.model)
        words = Vocabulary(shape, replay.naming)
        plan = read_plan(solution.table, solution.source, words, settings)
        if not trace:
            return Followed(plan, words, Trace())
        traced = Sorting(probe, plan, words).trace() if shape.is_sorting else trace_plan(probe, plan, words)
        return Followed(plan, words, traced)

    return replaying(
        Task(spec.program(settings.heuristic, optimise=False, amend=probing), task.bound), seconds, work
    )


def with_decisions(spec: LoadedSpec, task: Task, settings: Settings, solution: Solution) -> Solution:
    """A table becomes the decisions that build it, which it must have."""
    if solution.table is None:
        return solution
    followed = follow_plan(spec, task, settings, solution, settings.time)
    if not followed.objective or any(breach.step is not None for breach in followed.breaches):
        faults = (f" {breach.rule}: {breach.message}." for breach in followed.breaches[:1])
        raise FileError(
            f"{solution.source} cannot be built as it stands; `verify` lists why.{''.join(faults)}"
        )
    return solution.model_copy(update={"decisions": followed.trace.decisions})


def verify_solution(spec: LoadedSpec, task: Task, settings: Settings, solution: Solution) -> Verdict:
    """By its table, or else by its decisions."""
    wanted = goals(spec.model)
    if solution.table is None:
        verdict = replaying(task, settings.time, lambda replay: verify(replay, solution, wanted))
    else:
        verdict = follow_plan(spec, task, settings, solution, settings.time).verdict(wanted)
    verdict.warnings[:0] = task.bound.warnings
    return verdict
