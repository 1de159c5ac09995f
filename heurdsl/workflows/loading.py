"""A checked spec, and the way from it, some data and some options to a task."""

from __future__ import annotations

import contextlib
import os
import threading
from collections.abc import Callable, Mapping, Sized
from pathlib import Path
from typing import TypeVar

from heurdsl import language
from heurdsl.base import limits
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
from heurdsl.data import bind, decode
from heurdsl.model.settings import Reading, Settings
from heurdsl.model.spec import Model
from heurdsl.model.values import Bound
from heurdsl.native import Program, Stopped
from heurdsl.runtime.task import Task, parameters
from heurdsl.runtime.watch import Watch
from heurdsl.search.strategy import strategy_class
from heurdsl.workflows.outputs import row_type
from heurdsl.workflows.replay import Replay
from heurdsl.workflows.stored import Solution

R = TypeVar("R")
Amend = Callable[[Model], Model]
_SMALL = 500
REPLAY_SECONDS = 60.0


def read_spec(path: PathLike, warn: Callable[[str], object] = lambda _: None) -> str:
    """In a legacy encoding too, as a data file would be read."""
    try:
        with open(path, "rb") as file:
            content = file.read(2 * limits.SPEC_BYTES + 4)
        utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        return content.decode(
            "utf-16" if utf16 else "utf-8", "replace" if len(content) > limits.SPEC_BYTES else "strict"
        )
    except OSError as error:
        raise FileError(f"{path}: cannot read: {error.strerror}") from None
    except UnicodeDecodeError as error:
        with contextlib.suppress(DataError):
            return decode(content, str(path), None, warn, remedy="save it as UTF-8")
        before = content[: error.start].decode(errors="replace").split("\n")
        place = str(path), len(before), len(before[-1]) + 1
        fault = Diagnostic(*place, "this is not UTF-8 text", before[-1], hint="save the spec as UTF-8")
        raise SpecError(fault) from None


class LoadedSpec:
    """It compiles each heuristic once, on first use, and any thread may use it."""

    def __init__(self, text: str, file: str, path: Path | None = None) -> None:
        self.model, self.path = language.check(text, file), path
        self.folder = Path(os.path.abspath(path)).parent if path else None
        self.warnings = [*map(str, self.model.warnings)]  # about the spec's file
        self._programs: dict[tuple[str | None, Amend | None, bool], Program] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[object, ...]:
        """Another process gets the text, and compiles it for itself."""
        source = self.model.source
        return (
            LoadedSpec,
            (source.text, source.file, self.path),
            {"folder": self.folder, "warnings": self.warnings},
        )

    def settings(self, options: Mapping[str, object]) -> Settings:
        """Those of `options` that are settings, checked against the spec."""
        settings = Settings.of(**{name: options[name] for name in options if name in Settings.model_fields})
        values = parameters(self.model, settings.params)
        plain = {
            name: v if type(v) in (str, int, float, bool) else values[name]
            for name, v in settings.params.items()
        }
        return settings.model_copy(update={"heuristic": self._heuristic(settings.heuristic), "params": plain})

    def settings_of(self, solution: Solution, options: Mapping[str, object]) -> Settings:
        """The options, and where they are silent, those that the solution was found with."""
        stored, declared = solution.settings, {variable.name for variable in self.model.params}
        given = Settings.of(**options)
        kept = stored.model_dump(include=set(Reading.model_fields))
        kept["heuristic"] = stored.heuristic if stored.heuristic in self.model.heuristics else None
        params = {name: value for name, value in stored.params.items() if name in declared} | given.params
        changed = {name: value for name, value in given if name in given.model_fields_set and value != {}}
        return self.settings(kept | changed | {"params": params})

    def program(self, heuristic: str | None, optimise: bool = True, amend: Amend | None = None) -> Program:
        with self._lock:
            key = heuristic, amend, optimise or (heuristic, amend, True) in self._programs
            if key not in self._programs:
                model = amend(self.model) if amend else self.model
                self._programs[key] = Program(language.specialise(model, heuristic), optimise)
            return self._programs[key]

    def task(self, data: object, settings: Settings) -> Task:
        given = data if isinstance(data, list | tuple) else [data]
        named = [str(each) for each in given if isinstance(each, str | os.PathLike)]
        bound = self.bound(data, settings)
        # Optimising takes far longer than one small construction does without it.
        small = all(len(value) <= _SMALL for value in bound.values.values() if isinstance(value, Sized))
        brief = small and strategy_class(settings.strategy).is_rule_alone(settings)
        program = self.program(settings.heuristic, optimise=not brief)
        return Task(program, bound, str(self.path) if self.path else None, named)

    def bound(self, data: object, settings: Settings) -> Bound:
        model, params = self.model, parameters(self.model, settings.params)
        own = [self._beside_spec(name) for name in model.data]
        replaced = [] if is_absent(data) else list(map(str, own))
        if is_absent(data):
            data = own or None
        night = params.get("day_starts")
        bound = bind(
            list(model.inputs.values()),
            data,
            self._for_data(settings),
            night if type(night) is int else None,
            params=list(params),
            replaced=replaced,
        )
        bound.values |= params
        bound.warnings[:0] = self.warnings
        return bound

    def task_of(self, solution: Solution, data: object, settings: Settings) -> Task:
        """Without data, that which the solution was found on."""
        if not (is_absent(data) and solution.data):
            return self.task(data, settings)
        try:
            return self.task(solution.data, settings)
        except (DataError, FileError) as error:
            note = f"{solution.source} names this data; if it has moved, give the data too."
            raise type(error)(f"{error}\n{note}") from None

    def _for_data(self, settings: Settings) -> Settings:
        """Without the `columns` that can only be meant for a plan."""
        model = self.model
        planned = {"pinned", *(name for table in model.outputs for name in row_type(model, table).fields)}
        planned -= {"x", "y", "lat", "lon", *(each.name for each in model.inputs)}
        planned -= {name for columns in model.columns.values() for name in columns}
        columns = {name: header for name, header in settings.columns.items() if name not in planned}
        return settings.model_copy(update={"columns": columns})

    def _heuristic(self, name: str | None) -> str | None:
        known = self.model.heuristics
        if name is not None and name not in known:
            hint = did_you_mean(name, known) or f"It has: {', '.join(known) or 'no named one'}"
            raise OptionError(f"{self.model.source.file} has no heuristic `{name}`. {hint}")
        return name or next(iter(known), None)

    def _beside_spec(self, name: str) -> Path:
        if not (self.path and self.folder):
            return Path(name)
        moved = Path(os.path.abspath(self.path)).parent != self.folder  # the working folder has changed
        return (self.folder if moved else self.path.parent) / name


def replaying(task: Task, seconds: float | None, work: Callable[[Replay], R]) -> R:
    """Do `work` on a fresh replay, where the clock and Ctrl-C can stop it."""
    seconds = seconds or REPLAY_SECONDS
    watch = Watch(seconds)
    with contextlib.suppress(Stopped):
        result = watch.run(lambda: work(Replay(task.instance(watch.flag), watch.flag)))
        if watch.stopped_by != "interrupt":
            return result
    if watch.stopped_by == "interrupt":
        raise KeyboardInterrupt
    message = f"the spec was still running after {seconds:g} s"
    hint = "is a loop endless? If not, give it more `time`"
    raise RunError(task.model.source.diagnostic(task.model.span, message, hint))


def is_absent(data: object) -> bool:
    return data is None or (isinstance(data, list | tuple) and not data)
