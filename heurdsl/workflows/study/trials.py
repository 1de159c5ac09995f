"""The paper's section 3.6: run every rule over a grid of widths and betas, many times each."""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import math
import secrets
import statistics
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Literal, NamedTuple, Protocol

from heurdsl.base.errors import ClusterError, OptionError
from heurdsl.model.results import Goal, Number, Result
from heurdsl.model.settings import Reading, Settings
from heurdsl.model.strategies import RULE_ALONE, heeding
from heurdsl.model.studies import Alone, Cell, Study, StudyProgress, Trial
from heurdsl.runtime.cores import cores
from heurdsl.workflows.study.comparison import score
from heurdsl.workflows.study.rating import best_alone, rate, summarise

IN_FLIGHT = 2048  # enough to keep a cluster busy, few enough to poll
POLL_SECONDS = 0.05


class Pending(Protocol):
    def done(self) -> bool: ...
    def result(self) -> Result: ...
    def cancel(self) -> object: ...


Submit = Callable[[Settings], Pending]
Run = Callable[[Settings, threading.Event], Result]


class Job(NamedTuple):
    heuristic: str | None
    width: int = 0  # 0: the rule alone
    beta: float = 0.0
    number: int = 0

    def trials(self, count: int) -> Iterator[Job]:
        return (self._replace(number=number) for number in range(count))


def run_study(
    trial: Run,
    *,
    problem: str,
    goals: Sequence[Goal],
    heuristics: Iterable[str] | None,
    widths: Iterable[int],
    betas: Iterable[float],
    trials: int,
    settings: Settings,
    spec: str | None,
    data: list[str],
    progress: Callable[[StudyProgress], object] | None,
    submit: Submit | None = None,
) -> Study:
    """Ctrl-C or a lost cluster ends the study early, with the cells that are finished."""
    widths, betas = _axis("width", widths), _axis("beta", betas)
    _check(trials, settings)
    names = list(dict.fromkeys(heuristics or ()))
    rules: Sequence[str | None] = names or [settings.heuristic]
    seed = secrets.randbelow(1 << 31) if settings.seed is None else settings.seed
    settings = settings.model_copy(update={"seed": seed})
    grid = [Job(*cell) for cell in itertools.product(rules, widths, betas)]
    # Cell by cell, so that a study cut short has whole cells to show.
    jobs = itertools.chain(map(Job, rules), *(cell.trials(trials) for cell in grid))

    began = time.monotonic()
    runs: dict[Job, Trial] = {}
    warnings: dict[str, None] = {}
    stopped_by: Literal["finished", "interrupt", "cluster"] = "finished"
    cause = ""
    try:
        with (
            contextlib.nullcontext(submit) if submit else _pool(trial, settings.threads) as start,
            contextlib.closing(_Queue(jobs, lambda job: start(_settings_of(job, settings, seed)))) as queue,
        ):
            while queue.refill():
                time.sleep(POLL_SECONDS)
                for job, result in queue.finished():
                    if result.stopped_by == "interrupt":
                        raise KeyboardInterrupt  # a trial cut short would bias its cell
                    runs[job] = _trial_of(result)
                    warnings.update(dict.fromkeys(result.warnings))
                if progress:
                    total = len(rules) + len(grid) * trials
                    progress(StudyProgress(time.monotonic() - began, len(runs), total))
    except KeyboardInterrupt:
        stopped_by, cause = "interrupt", "Interrupted"
    except ClusterError as error:
        stopped_by, cause = "cluster", str(error).rstrip(".")

    alone = [
        Alone(heuristic=rule, objective=run.objective, valid=run.valid)
        for rule in rules
        if (run := runs.get(Job(rule)))
    ]
    cells = [
        _cell_of(cell, [runs[job] for job in cell.trials(trials)], goals, settings.target)
        for cell in grid
        if all(job in runs for job in cell.trials(trials))
    ]
    verdicts = rate(alone, cells, goals, uses_beta="beta" in settings.traits.options)
    return Study(
        problem=problem,
        stopped_by=stopped_by,
        goals=list(goals),
        alone=alone,
        cells=cells,
        verdicts=verdicts,
        best_alone=best_alone(verdicts),
        summary=summarise(verdicts),
        heuristics=names,
        widths=widths,
        betas=betas,
        trials=trials,
        seed=seed,
        seconds=time.monotonic() - began,
        spec=spec,
        data=data,
        settings=settings,
        message=cause and f"{cause}. {len(cells)} of {len(grid)} cells are finished.",
        warnings=list(warnings),
    )


def _axis(name: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise OptionError(f"option `{name}s` cannot be {values!r}: it should be a list of numbers")
    checked = {getattr(Settings.of(**{name: value}), name) for value in values} - {None}
    if not checked:
        raise OptionError(f"option `{name}s` needs at least one value")
    return sorted(checked)


def _check(trials: int, settings: Settings) -> None:
    if not isinstance(trials, int) or trials < 1:
        raise OptionError(f"option `trials` cannot be {trials!r}: it should be a whole number from 1")
    if not settings.traits.is_genetic:
        raise OptionError(f"a study needs a GA: strategy {heeding('generations')}, not `{settings.strategy}`")


def _settings_of(job: Job, settings: Settings, seed: int) -> Settings:
    if not job.width:
        return Settings(
            **{name: getattr(settings, name) for name in Reading.model_fields},
            strategy=RULE_ALONE,
            heuristic=job.heuristic,
            params=settings.params,
            seed=seed,
            threads=1,
            time=settings.time and max(settings.time, 10),  # a short trial must not cut the baseline short
        )
    # Independent of every other trial, as the verdicts assume, and of the rest of the grid.
    own_seed = int.from_bytes(hashlib.sha256(repr((seed, *job)).encode()).digest()[:4])
    own = {"heuristic": job.heuristic, "width": job.width, "beta": job.beta, "seed": own_seed, "threads": 1}
    return settings.model_copy(update=own)


@contextlib.contextmanager
def _pool(trial: Run, threads: int | None) -> Iterator[Submit]:
    stop = threading.Event()
    with ThreadPoolExecutor(threads or cores(), thread_name_prefix="heurdsl-trial") as pool:
        try:
            yield lambda settings: pool.submit(trial, settings, stop)
        finally:
            stop.set()


class _Queue:
    """The jobs that have been handed out and not yet collected."""

    def __init__(self, jobs: Iterator[Job], start: Callable[[Job], Pending]) -> None:
        self.jobs, self.start = jobs, start
        self.pending: dict[Job, Pending] = {}

    def refill(self) -> bool:
        for job in itertools.islice(self.jobs, IN_FLIGHT - len(self.pending)):
            self.pending[job] = self.start(job)
        return bool(self.pending)

    def finished(self) -> Iterator[tuple[Job, Result]]:
        for job in [job for job, future in self.pending.items() if future.done()]:
            yield job, self.pending.pop(job).result()

    def close(self) -> None:
        for future in self.pending.values():
            with contextlib.suppress(ClusterError):
                future.cancel()


def _trial_of(result: Result) -> Trial:
    valid = result.status in ("optimal", "feasible")
    nearly = result.attempt.objective if result.attempt and result.attempt.complete else []
    return Trial(
        seed=result.seed,
        objective=result.objective if valid else nearly,
        valid=valid,
        genes=result.genes,
        evaluations=result.evaluations,
        seconds=result.seconds,
    )


def _cell_of(job: Job, runs: list[Trial], goals: Sequence[Goal], target: list[Number] | None) -> Cell:
    valid = [run for run in runs if run.valid]
    values = list(zip(*(run.objective for run in valid), strict=True))
    attempts = zip(*(run.objective for run in runs if run.objective and not run.valid), strict=True)
    return Cell(
        heuristic=job.heuristic,
        width=job.width,
        beta=job.beta,
        trials=len(runs),
        valid=len(valid),
        hits=sum(_reaches(run.objective, target, goals) for run in valid) if target else None,
        mean=[statistics.fmean(column) for column in values],
        sd=[statistics.pstdev(column) for column in values],
        best=min(valid, key=lambda run: score(run, goals)).objective if valid else [],
        attempt_mean=[statistics.fmean(column) for column in attempts],
        genes=statistics.fmean(run.genes for run in runs),
        runs=runs,
    )


def _reaches(objective: list[Number], target: list[Number], goals: Sequence[Goal]) -> bool:
    for value, wanted, goal in zip(objective, target, goals, strict=False):
        if not math.isclose(value, wanted, rel_tol=1e-12 if isinstance(value, float) else 0):
            return (value < wanted) == (goal.sense == "minimize")
    return True
