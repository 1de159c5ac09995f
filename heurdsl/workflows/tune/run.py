"""One run of `tune`: the rule as it stands, the searches side by side, and the figures of what they found.

One search sees every instance, and gives the answer. Each of the others is kept from some instances, and
what it finds is measured on those alone.
"""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from heurdsl import language
from heurdsl.base.errors import RunError
from heurdsl.model.results import RuleAlone, StoppedBy
from heurdsl.model.settings import Settings
from heurdsl.model.tuning import FEWEST_FOR_HELD_OUT, Gain, Tuned, TuneProgress, Tuning, Value, Varied
from heurdsl.native import Flag, Instance, Processor, Program, Stopped, jit
from heurdsl.runtime.cores import cores
from heurdsl.runtime.task import Task
from heurdsl.runtime.watch import Watch
from heurdsl.search import standard
from heurdsl.search.survey import rule_alone
from heurdsl.workflows.loading import replaying
from heurdsl.workflows.outcome import goals
from heurdsl.workflows.replay import Replay
from heurdsl.workflows.tune import kernel
from heurdsl.workflows.tune.gains import answers, gain
from heurdsl.workflows.tune.losses import Judge
from heurdsl.workflows.tune.searches import Pool, Search
from heurdsl.workflows.tune.spaces import ParamSpace, TermSpace
from heurdsl.workflows.tune.trials import SCORE, Points, Scores

_MOST_FOLDS = 4
_PATIENCE = 60.0  # seconds, for the rule as it stands and for the last measurements


class Case(NamedTuple):
    name: str
    task: Task


class Run:
    def __init__(
        self, cases: Sequence[Case], space: ParamSpace, settings: Settings, seed: int, seconds: float | None
    ) -> None:
        self.cases, self.space, self.settings, self.seed, self.seconds = cases, space, settings, seed, seconds
        self.model, self.goals = cases[0].task.model, goals(cases[0].task.model)
        self.warnings = [warning for case in cases for warning in case.task.bound.warnings]
        self.folds = self._folds()

    def outcome(
        self, progress: Callable[[TuneProgress], object] | None, stop: threading.Event | None
    ) -> Tuning:
        jit.load_kernel(standard, kernel)
        self.began = time.monotonic()
        before, instances = zip(*(self._prepared(case) for case in self.cases), strict=True)
        self.before = np.concatenate(before)
        left = self.seconds and max(self.seconds / 2, self.seconds - (time.monotonic() - self.began))
        watch = Watch(left, stop)
        self.pool = Pool(instances, watch.flag, self.space.names, self.settings.threads or cores())
        self.searches = [self._search(number, fold) for number, fold in enumerate([[], *self.folds])]
        try:
            return watch.run(lambda: self._searched(watch), progress and (lambda: self._tell(progress)))
        except Stopped:
            if watch.stopped_by == "interrupt":
                raise KeyboardInterrupt from None
            message = f"with the values that were found, the spec was still running after {_PATIENCE:g} s"
            raise RunError(self.model.source.diagnostic(self.model.span, message)) from None
        finally:
            self.pool.workers.close()

    def _folds(self) -> list[list[int]]:
        """The instances that each further search is kept from. Equal ones stay together."""
        equal: dict[str, list[int]] = {}
        for number, case in enumerate(self.cases):
            equal.setdefault(case.task.digest([*self.model.inputs]), []).append(number)
        groups = [*equal.values()]
        for first, *others in groups:
            self.warnings += [
                f"{self.cases[i].name} holds the same data as {self.cases[first].name}" for i in others
            ]
        count = min(_MOST_FOLDS, len(groups)) if len(groups) >= FEWEST_FOR_HELD_OUT else 0
        return [[i for group in groups[first::count] for i in group] for first in range(count)]

    def _prepared(self, case: Case) -> tuple[Scores, Instance]:
        def work(replay: Replay) -> tuple[Scores, Instance]:
            return _alone(case.task, replay.flag), self.space.prepare(case.task, replay.flag)

        with _naming(case):
            return replaying(case.task, max(_PATIENCE, self.seconds or 0), work)

    def _search(self, number: int, unseen: list[int]) -> Search:
        seen = [i for i in range(len(self.cases)) if i not in unseen]
        proposals = self.space.proposals(seen, np.random.default_rng([self.seed, number]))
        return Search(proposals, seen, Judge(self.before[seen], len(self.goals)))

    def _tell(self, progress: Callable[[TuneProgress], object]) -> None:
        seconds, tries = time.monotonic() - self.began, self.pool.tries
        best = self.searches[0].best(tries)
        so_far = self._gain(answers(self.model, best.scores if best else self.before))
        shares = [
            spent / limit
            for spent, limit in ((seconds, self.seconds), (tries, self.settings.evaluations))
            if limit
        ]
        progress(TuneProgress(seconds, tries, so_far, len(self.cases), min(1.0, max(shares))))

    def _gain(self, after: Sequence[RuleAlone]) -> Gain:
        return gain(self.goals, answers(self.model, self.before), after)

    def _searched(self, watch: Watch) -> Tuning:
        try:
            self.pool.advance(self.searches, self.settings.evaluations or 1 << 62)
            stopped_by: StoppedBy = (
                "finished" if all(each.finished for each in self.searches) else "evaluations"
            )
        except Stopped:
            stopped_by = watch.stopped_by or "interrupt"
        watch.allow(_PATIENCE)
        point, *others = map(self._point, self.searches)
        space, params = self.space, self.space.params(point)
        suggestions, text = space.suggestions(point)
        after = self._measured(text, params, watch.flag)
        held_out = self._held_out(others)
        self._warn()
        first = self.cases[0].task
        return Tuning(
            problem=self.model.name,
            goals=self.goals,
            params=params,
            varied=[
                Varied(
                    name=each.param.name,
                    type=str(each.param.type),
                    low=each.plain(each.low),
                    high=each.plain(each.high),
                    before=first.bound.values[each.param.name],
                )
                for each in space.ranges
            ],
            suggest=isinstance(space, TermSpace),
            suggestions=suggestions,
            text=text,
            instances=[
                Tuned(data=case.name, before=old, after=after[i], held_out=held_out[i] if held_out else None)
                for i, (case, old) in enumerate(
                    zip(self.cases, answers(self.model, self.before), strict=True)
                )
            ],
            gain=self._gain(after),
            held_out=self._gain(held_out) if held_out else None,
            stopped_by=stopped_by,
            evaluations=self.pool.tries,
            seconds=time.monotonic() - self.began,
            seed=self.seed,
            spec=first.spec,
            data=[name for case in self.cases for name in case.task.data],
            settings=self.settings,
            warnings=[*dict.fromkeys(self.warnings)],
        )

    def _point(self, search: Search) -> Points:
        best = search.best(self.pool.tries)
        return best.point if best else self.space.start

    def _measured(self, text: str | None, params: dict[str, Value], flag: Flag) -> list[RuleAlone]:
        """Afresh, from the very text and values that the user is given."""
        program, scores = None, []
        if text:
            model = language.specialise(language.check(text, self.model.source.file), self.settings.heuristic)
            program = Program(model, optimise=False)
        for case in self.cases:
            bound = replace(case.task.bound, values=case.task.bound.values | params)
            with _naming(case):
                scores.append(_alone(Task(program or case.task.program, bound), flag))
        return answers(self.model, np.concatenate(scores))

    def _held_out(self, points: Sequence[Points]) -> list[RuleAlone]:
        if not points:
            return []
        tables = self.pool.scores(
            [(point[None], fold) for point, fold in zip(points, self.folds, strict=True)]
        )
        return answers(self.model, np.concatenate(tables, axis=1)[0, np.argsort(np.concatenate(self.folds))])

    def _warn(self) -> None:
        faults = [trial.fault for trials in self.pool.workers.all for trial in trials if trial.fault]
        if faults and self.space.ranges:
            at = faults[0].diagnostics[0]
            self.warnings.append(
                f"{at.file}:{at.line}: some values were left out, as the spec fails with them: {at.message}"
            )


def _alone(task: Task, flag: Flag) -> Scores:
    return np.frombuffer(rule_alone(Processor(task.instance(flag), flag))[0].score_bytes, SCORE)


@contextlib.contextmanager
def _naming(case: Case) -> Iterator[None]:
    """Say on which instance the spec failed."""
    try:
        yield
    except RunError as error:
        raise RunError(
            *(replace(each, message=f"{each.message}, on {case.name}") for each in error.diagnostics)
        ) from None
