"""A task: a compiled spec together with its data, ready to be searched or replayed."""

from __future__ import annotations

import functools
import hashlib
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, cast

import numpy as np

from heurdsl.base.errors import DataError, OptionError, did_you_mean
from heurdsl.data import parse_scalar
from heurdsl.model.inputs import Kind
from heurdsl.model.spec import Model, Rule
from heurdsl.model.tree import Variable, reads
from heurdsl.model.values import Bound, Distances, Table
from heurdsl.native import Flag, Instance, Processor, Program, Stopped
from heurdsl.reference import Evaluator, construction, wording

_MOST_FAILURES = 10


def parameters(model: Model, given: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter's value: the spec's, unless `given` has another."""
    declared = {variable.name: variable for variable in model.params}
    values: dict[str, Any] = {variable.name: value for variable, value in model.params.items()}
    for name, value in given.items():
        if name not in declared:
            hint = did_you_mean(name, declared) or f"It has: {', '.join(declared) or 'none'}"
            raise OptionError(f"{model.source.file} has no parameter `{name}`. {hint}")
        try:
            values[name] = parse_scalar(cast(Kind, str(declared[name].type)), value)
        except ValueError as error:
            raise OptionError(f"parameter `{name}` cannot be {value!r}: {error}") from None
    return values


@dataclass
class Task:
    program: Program
    bound: Bound  # with the parameters among its values
    spec: str | None = None
    data: list[str] = field(default_factory=list)
    amend: Callable[[Model], Model] | None = None  # what was done to the checked spec; it can be pickled
    _instance: Instance | None = None
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def __post_init__(self) -> None:
        self.program.build_for(self.bound.values)  # before any clock starts

    @property
    def model(self) -> Model:
        return self.program.model

    def instance(self, flag: Flag) -> Instance:
        """The first call runs the spec's checks and works out its constants, which can take long."""
        with self._lock:
            if self._instance is None:
                instance = Instance(self.program, self.bound.values)
                instance.prepare(flag, functools.partial(self._check, flag))
                self._instance = instance
            return self._instance

    def _check(self, flag: Flag, processor: Processor, ready: int) -> None:
        """Each check runs as early as it can, before a constant trips over the data that it guards."""
        order = {let.variable: i + 1 for i, let in enumerate(self.model.constants)}
        for number, rule in enumerate(self.model.checks):
            due = max((order.get(each, 0) for each in reads(rule.parts())), default=0)
            if due == ready and processor.report(number):
                e = evaluator(processor, flag)
                lines = [
                    self._failure(e, rule) for _ in islice(construction.failures(e, rule), _MOST_FAILURES)
                ]
                place = self.model.source.diagnostic(rule.test.span, "")
                raise DataError("\n".join([*lines, f"(the check is at {place.file}:{place.line})"]))

    def _failure(self, e: Evaluator, rule: Rule) -> str:
        message = f"{rule.name}: {wording.breach(e, rule).message}"
        for name, row in wording.concerned_rows(e, rule)[:1]:
            table, types = self.bound.values[name], self.model.columns[name]
            shown = dict.fromkeys(each for each in ("id", *wording.columns_read(rule)) if each in types)
            cells = (
                f"{each} = {wording.presented(e.given, table.columns[each][row], types[each])}"
                for each in shown
            )
            return f"{table.place(row)}: {message} ({', '.join(cells)})"
        sources = sorted({self.bound.sources.get(each.name, "") for each in reads(rule.parts())} - {""})
        return f"{', '.join(sources) or self.model.source.file}: {message}"

    def digest(self, variables: list[Variable]) -> str:
        digest = hashlib.sha256()
        for variable in variables:
            value = self.bound.values[variable.name]
            if isinstance(value, Distances):
                digest.update(value.metric.encode())
                value = value.points
            if isinstance(value, np.ndarray) and value.dtype != object:
                digest.update(repr(value.shape).encode() + value.tobytes())
            else:
                plain = value.columns if isinstance(value, Table) else value
                digest.update(ascii(plain.tolist() if isinstance(plain, np.ndarray) else plain).encode())
        return digest.hexdigest()


def evaluator(processor: Processor, flag: Flag) -> Evaluator:
    """A reference evaluator that sees the processor's present state."""

    def poll() -> None:
        if flag.value:
            raise Stopped

    result = Evaluator(processor.model, processor.instance.values, processor.value, poll)
    result.step = processor.machine.step
    return result
