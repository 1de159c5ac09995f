"""The Python API: a checked spec, and all that can be done with it."""

from __future__ import annotations

import contextlib
import functools
import numbers
import os
import reprlib
import threading
from collections.abc import Callable, Iterable, Sequence, Sized
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from heurdsl import language
from heurdsl.base import limits
from heurdsl.base.arguments import expect, is_at_least, is_path, listed, only
from heurdsl.base.errors import (
    DataError,
    Diagnostic,
    FileError,
    OptionError,
    RunError,
    SpecError,
    did_you_mean,
)
from heurdsl.base.files import PathLike
from heurdsl.data import bind
from heurdsl.model.results import Explanation, Goal, Progress, Result, Verdict
from heurdsl.model.settings import Reading, Settings
from heurdsl.model.strategies import STUDIED, heeding
from heurdsl.model.values import Bound
from heurdsl.native import Program, Stopped
from heurdsl.runtime.task import Task, parameters
from heurdsl.runtime.watch import Watch
from heurdsl.search.strategy import strategy_class
from heurdsl.workflows import solve as solving
from heurdsl.workflows.outcome import goals
from heurdsl.workflows.replay import Replay
from heurdsl.workflows.stored import Solution, SolutionLike, load_solution

if TYPE_CHECKING:
    from heurdsl.model.studies import Study, StudyProgress

R = TypeVar("R")
_SMALL = 500
_REPLAY_SECONDS = 60.0
_SOLVE_KEYWORDS = ("start", "checkpoint", "checkpoint_every", "cluster", "out", "progress", "stop")
_REPLAY_OPTIONS = (*Reading.model_fields, "params", "heuristic", "time")


def compile(text: str) -> Problem:
    """Check a spec's text. Raises `SpecError` with every fault found."""
    if not isinstance(text, str) or (text.endswith(".heur") and "\n" not in text):
        raise OptionError(f"`compile` takes a spec's text, not {reprlib.repr(text)}; `load` takes a file")
    return Problem(text, "<spec>")


def load(path: PathLike) -> Problem:
    """Check the spec in a file. Its `data` line is relative to that file."""
    if not is_path(path) or "\n" in str(path):
        raise OptionError(f"`load` takes a path, not {reprlib.repr(path)}; `compile` takes a spec's text")
    try:
        with open(path, "rb") as file:
            content = file.read(2 * limits.SPEC_BYTES + 4)
        utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = content.decode(
            "utf-16" if utf16 else "utf-8", "replace" if len(content) > limits.SPEC_BYTES else "strict"
        )
    except OSError as error:
        raise FileError(f"{path}: cannot read: {error.strerror}") from None
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(errors="replace").split("\n")
        place = str(path), len(before), len(before[-1]) + 1
        fault = Diagnostic(*place, "this is not UTF-8 text", before[-1], hint="save the spec as UTF-8")
        raise SpecError(fault) from None
    return Problem(text, str(path), Path(path))


class Problem:
    """A checked spec. It compiles each heuristic once, on first use, and any thread may use it."""

    def __init__(self, text: str, file: str, path: Path | None = None) -> None:
        self._model, self._path = language.check(text, file), path
        self._programs: dict[tuple[str | None, bool], Program] = {}
        self._lock = threading.Lock()
        self._folder = Path(os.path.abspath(path)).parent if path else None
        self.name: str = self._model.name
        self.heuristics: tuple[str, ...] = tuple(self._model.heuristics)
        self.goals: list[Goal] = goals(self._model)

    def __repr__(self) -> str:
        return f"<Problem {self.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets the text, and compiles it for itself."""
        source = self._model.source
        return Problem, (source.text, source.file, self._path), {"_folder": self._folder}

    def solve(
        self,
        data: Any = None,
        *,
        start: SolutionLike | None = None,
        checkpoint: PathLike | None = None,
        checkpoint_every: float | None = None,
        cluster: Any = None,
        out: PathLike | Sequence[PathLike] | None = None,
        progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
        **options: Any,
    ) -> Result:
        """Search, and return the best answer once it has been replayed and checked.

        `data` is a path, a mapping from inputs to values, or a list of these. `options` are those of
        `heurdsl solve`, such as `time`, `seed`, `strategy` and `params`. Ctrl-C, or setting `stop`, ends the
        search with the best answer so far.
        """
        only(options, (*Settings.model_fields, *_SOLVE_KEYWORDS), "solve")
        settings, outs = self._settings(options), listed(out)
        expect("progress", progress, callable(progress), "a function")
        expect("stop", stop, hasattr(stop, "is_set"), "a `threading.Event`")
        expect("checkpoint", checkpoint, is_path(checkpoint), "a path")
        expect("checkpoint_every", checkpoint_every, is_at_least(checkpoint_every, 0), "seconds")
        if checkpoint_every is not None and checkpoint is None:
            raise OptionError("option `checkpoint_every` needs `checkpoint`")
        if cluster is not None and "islands" not in settings.traits.options:
            raise OptionError(f"a cluster runs islands of {heeding('islands')}, not `{settings.strategy}`")
        _check_outs(outs, checkpoint)
        earlier = None if start is None else load_solution(start, "start").decisions
        task = self._task(data, settings)
        with contextlib.ExitStack() as stack:
            stored = remote = None
            if checkpoint is not None:
                from heurdsl.runtime.checkpoint import Checkpoint

                stored = Checkpoint(checkpoint, checkpoint_every, task)
                settings = stored.inherited(settings)
            if cluster is not None:
                from heurdsl.runtime.cluster import Cluster

                remote = stack.enter_context(contextlib.closing(Cluster(cluster, task)))
                if "islands" not in settings.model_fields_set:
                    settings = settings.model_copy(update={"islands": max(1, len(remote.slots()))})
            result = solving.solve(
                task, settings, start=earlier, checkpoint=stored, cluster=remote, progress=progress, stop=stop
            )
        if result.start and isinstance(start, str | os.PathLike):
            result.start.file = os.fspath(start)
        for path in outs:
            result.save(path)
        return result

    def check(self, data: Any = None, **options: Any) -> list[str]:
        """Read the data and run the spec's checks on it, without solving. Returns the warnings."""
        only(options, _REPLAY_OPTIONS, "check")
        settings = self._settings(options)
        if _is_absent(data) and self._model.inputs and not self._model.data:
            return []
        task = self._task(data, settings)
        self._replaying(task, settings.time, lambda replay: None)
        return task.bound.warnings

    def verify(self, data: Any = None, *, solution: SolutionLike, **options: Any) -> Verdict:
        """Replay a result's decisions under every rule. Its data, params and options hold unless given."""
        from heurdsl.workflows.verify import verify

        only(options, _REPLAY_OPTIONS, "verify")
        stored = load_solution(solution, "solution")
        settings = self._settings_of(stored, options)
        task = self._task_of(stored, data, settings)
        verdict = self._replaying(task, settings.time, lambda replay: verify(replay, stored, self.goals))
        verdict.warnings[:0] = task.bound.warnings
        return verdict

    def explain(
        self, data: Any = None, *, solution: SolutionLike, step: int | None = None, **options: Any
    ) -> Explanation:
        """Where a result overrules the rule or, for one `step` (from 0), every candidate."""
        from heurdsl.workflows.explain import explain

        only(options, _REPLAY_OPTIONS, "explain")
        expect("step", step, is_at_least(step, 0, numbers.Integral), "a whole number from 0")
        stored = load_solution(solution, "solution")
        settings = self._settings_of(stored, options)
        return self._replaying(
            self._task_of(stored, data, settings),
            settings.time,
            lambda replay: explain(replay, stored, settings.heuristic, step),
        )

    def study(
        self,
        data: Any = None,
        *,
        widths: Iterable[int] = (4, 12, 20),
        betas: Iterable[float] = (0.3, 0.7),
        trials: int = 10,
        heuristics: Iterable[str] | None = None,
        cluster: Any = None,
        progress: Callable[[StudyProgress], object] | None = None,
        **options: Any,
    ) -> Study:
        """Rate each heuristic over a grid of widths and betas. Limits in `options` hold for each trial."""
        from heurdsl.workflows.study.trials import run_study

        expect("progress", progress, callable(progress), "a function")
        named = [*listed(heuristics), *listed(options.pop("heuristic", None))] or self.heuristics
        names = [self._settings({"heuristic": name}).heuristic for name in named]
        settings = self._settings(options | {"strategy": options.get("strategy") or STUDIED})
        first = self._task(data, settings)
        tasks = {name: Task(self._program(name), first.bound) for name in names} or {None: first}
        with contextlib.ExitStack() as stack:
            submit = None
            if cluster is not None:
                from heurdsl.runtime.cluster import Cluster

                self._replaying(first, None, lambda replay: None)  # only here can a check name the file's row
                remote = stack.enter_context(contextlib.closing(Cluster(cluster, first)))
                submit = functools.partial(remote.trial, solving.solve)
            return run_study(
                lambda each, stop: solving.solve(tasks[each.heuristic], each, stop=stop),
                problem=self.name,
                goals=self.goals,
                heuristics=[name for name in names if name],
                widths=widths,
                betas=betas,
                trials=trials,
                settings=settings.model_copy(update={"heuristic": None}),
                spec=first.spec,
                data=first.data,
                progress=progress,
                submit=submit,
            )

    def _heuristic(self, name: str | None) -> str | None:
        if name is not None and name not in self.heuristics:
            hint = (
                did_you_mean(name, self.heuristics)
                or f"It has: {', '.join(self.heuristics) or 'no named one'}"
            )
            raise OptionError(f"{self._model.source.file} has no heuristic `{name}`. {hint}")
        return name or next(iter(self.heuristics), None)

    def _settings(self, options: dict[str, Any]) -> Settings:
        settings = Settings.of(**options)
        values = parameters(self._model, settings.params)
        plain = {
            name: v if type(v) in (str, int, float, bool) else values[name]
            for name, v in settings.params.items()
        }
        return settings.model_copy(update={"heuristic": self._heuristic(settings.heuristic), "params": plain})

    def _program(self, heuristic: str | None, optimise: bool = True) -> Program:
        with self._lock:
            key = heuristic, optimise or (heuristic, True) in self._programs
            if key not in self._programs:
                self._programs[key] = Program(language.specialise(self._model, heuristic), optimise)
            return self._programs[key]

    def _task(self, data: Any, settings: Settings) -> Task:
        model, params = self._model, parameters(self._model, settings.params)
        given = data if isinstance(data, list | tuple) else [data]
        named = [str(each) for each in given if isinstance(each, str | os.PathLike)]
        own = [self._beside_spec(name) for name in model.data]
        replaced = [] if _is_absent(data) else list(map(str, own))
        if _is_absent(data):
            data = own or None
        night = params.get("day_starts")
        bound: Bound = bind(
            list(model.inputs.values()),
            data,
            settings,
            night if type(night) is int else None,
            params=list(params),
            replaced=replaced,
        )
        bound.values |= params
        # Optimising takes far longer than one small construction does without it.
        small = all(_size(value) <= _SMALL for value in bound.values.values())
        brief = small and strategy_class(settings.strategy).is_rule_alone(settings)
        program = self._program(settings.heuristic, optimise=not brief)
        return Task(program, bound, str(self._path) if self._path else None, named)

    def _task_of(self, solution: Solution, data: Any, settings: Settings) -> Task:
        """Without data, that which the solution was found on."""
        if not (_is_absent(data) and solution.data):
            return self._task(data, settings)
        try:
            return self._task(solution.data, settings)
        except (DataError, FileError) as error:
            note = f"{solution.source} names this data; if it has moved, give the data too."
            raise type(error)(f"{error}\n{note}") from None

    def _beside_spec(self, name: str) -> Path:
        if not (self._path and self._folder):
            return Path(name)
        moved = Path(os.path.abspath(self._path)).parent != self._folder  # the working folder has changed
        return (self._folder if moved else self._path.parent) / name

    def _settings_of(self, solution: Solution, options: dict[str, Any]) -> Settings:
        """The options, and where they are silent, those that the solution was found with."""
        stored, declared = solution.settings, {variable.name for variable in self._model.params}
        given = Settings.of(**options)
        kept = stored.model_dump(include=set(Reading.model_fields))
        kept["heuristic"] = stored.heuristic if stored.heuristic in self.heuristics else None
        params = {name: value for name, value in stored.params.items() if name in declared} | given.params
        changed = {name: value for name, value in given if name in given.model_fields_set and value != {}}
        return self._settings(kept | changed | {"params": params})

    def _replaying(self, task: Task, seconds: float | None, work: Callable[[Replay], R]) -> R:
        seconds = seconds or _REPLAY_SECONDS
        watch = Watch(seconds)
        with contextlib.suppress(Stopped):
            result = watch.run(lambda: work(Replay(task.instance(watch.flag), watch.flag)))
            if watch.stopped_by != "interrupt":
                return result
        if watch.stopped_by == "interrupt":
            raise KeyboardInterrupt
        message = f"the spec was still running after {seconds:g} s"
        hint = "is a loop endless? If not, give it more `time`"
        raise RunError(self._model.source.diagnostic(self._model.span, message, hint))


def _check_outs(outs: list[Any], checkpoint: PathLike | None) -> None:
    for path in outs:
        from heurdsl.report import check_out

        expect("out", str(path) if path is None else path, is_path(path), "a path, or a list of paths")
        check_out(path)
        if checkpoint and os.path.realpath(path) == os.path.realpath(checkpoint):
            raise FileError(f"{path}: `out` would overwrite the checkpoint; choose another name")


def _is_absent(data: Any) -> bool:
    return data is None or (isinstance(data, list | tuple) and not data)


def _size(value: Any) -> int:
    return len(value) if isinstance(value, Sized) else 0
