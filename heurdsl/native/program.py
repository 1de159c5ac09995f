"""A compiled spec, the same bound to data, and a processor that runs it on one thread."""

from __future__ import annotations

import ctypes
import functools
import math
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurdsl.base import limits
from heurdsl.base.errors import RunError
from heurdsl.model import faults, texts
from heurdsl.model import types as t
from heurdsl.model.spec import Model
from heurdsl.model.tree import Variable
from heurdsl.native import entries, jit, stack
from heurdsl.native.kernel import distances, machine, runtime, ties
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import Candidate, Gene, Machine
from heurdsl.native.layout import Layout
from heurdsl.native.marshal import Marshal
from heurdsl.native.memory import Memory, read
from heurdsl.native.storage import Storage, storage_of
from heurdsl.native.take import name_parts

GENE: np.dtype[Any] = np.dtype(Gene)
CANDIDATE: np.dtype[Any] = np.dtype(Candidate)
Genes = NDArray[Any]  # numpy has no types for the fields of its records
Argument = int | float | ctypes.Structure
_KERNEL_ENTRIES = ("reset", "look", "offer", "take", "judge", "blame", "bound")
_ENTRIES = (*_KERNEL_ENTRIES, "setup", "name", "report")
_OPTIMISED_LINES = 60_000  # of IR; optimising takes more than linear time
_LIMITS = {
    0: faults.MEMORY[1],
    machine.STATE_TOO_LARGE: faults.MEMORY[0],
    machine.TOO_MANY_STEPS: f"a solution is still not complete after the limit of {limits.STEPS:,} steps",
    machine.TOO_MANY_CANDIDATES: f"one step has more candidates than the limit of {limits.CANDIDATES:,}",
}


class Flag(ctypes.c_int64):
    """Raised to stop native code. Code that cannot watch it can ask when it is due."""

    deadline: float | None = None  # by time.monotonic()

    def seconds_left(self) -> float:
        return math.inf if self.deadline is None else max(0.0, self.deadline - time.monotonic())


class Stopped(Exception):
    """Native code saw its stop flag raised."""


class _Build(NamedTuple):
    storage: Storage
    code: jit.Code
    entries: dict[str, int]
    deep: bool  # whether it may need a stack of its own


class Program:
    """A specialised model as machine code. It holds no data, and threads can share it."""

    def __init__(self, model: Model, optimise: bool = True) -> None:
        self.model, self.layout, self._optimise = model, Layout(model), optimise
        self.reports = entries.reports(model)
        self._builds: list[_Build] = []
        self._lock = threading.Lock()

    def build_for(self, values: Mapping[str, object]) -> _Build:
        """The code for such data. It is compiled on first use, and again only if other data does not fit."""
        wanted = storage_of(self.model, values)
        with self._lock:
            if not any(build.storage.holds(wanted) for build in self._builds):
                self._builds.append(self._compile(wanted.widened() if self._builds else wanted))
            return next(build for build in self._builds if build.storage.holds(wanted))

    def _compile(self, storage: Storage) -> _Build:
        unit = entries.generate(self.model, self.layout, storage, plain=not self._optimise)
        if self._optimise and unit.lines(cold=False) > _OPTIMISED_LINES:
            unit = entries.generate(self.model, self.layout, storage, plain=True)
        ir, optimise = str(unit.module), self._optimise and unit.lines(cold=False) <= _OPTIMISED_LINES
        for module in (runtime, distances, ties):
            if any(f"@heurdsl.{function.__name__}(" in ir for function in module.EXPORTS):
                jit.link(module)
        code = jit.Code(jit.compile_object(ir, optimise))
        deep = stack.bytes_needed(unit.lines(cold=True), unit.recursive_lines()) > stack.ASSUMED_BYTES
        return _Build(storage, code, {name: code.address(f"spec.{name}") for name in _ENTRIES}, deep)


class Instance:
    """A program with its inputs, parameters and constants. They never change, so threads can share it."""

    def __init__(self, program: Program, values: Mapping[str, Any]) -> None:
        self.program, self.model, self.values = program, program.model, values
        self.build = program.build_for(values)
        model, layout = program.model, program.layout
        given: dict[Hashable, tuple[object, t.Type]] = {text: (text, t.TEXT) for text in layout.texts()}
        given |= {each: (values[each.name], each.type) for each in (*model.inputs, *model.params)}
        columns = {
            (table, name): (values[table].columns[name], t.List(type_))
            for table, types in model.columns.items()
            for name, type_ in types.items()
        }
        self.marshal = Marshal(texts.ranks(model, values), self.build.storage)
        self.cells = np.zeros(layout.size // 8, np.int64)
        for key, (value, type_) in given.items():
            self.cells[layout.offsets[key] // 8] = self.marshal.word(value, type_)
        for key, (value, listed) in columns.items():
            self.cells[layout.offsets[key] // 8] = self.marshal.cells(value, listed.item)

    def prepare(self, stop: Flag, before_each: Callable[[Processor, int], None]) -> None:
        """Work out the constants. `before_each` is told how many are ready, and once more at the end."""
        maker = Processor(self, stop)
        self._constants = maker.memory  # they live in the state of the machine that made them
        fixed = self.program.layout.fixed_from // 8
        for number in range(len(self.model.constants)):
            if stop.value:
                raise Stopped
            before_each(maker, number)
            maker.enter("setup", number)
            self.cells[fixed:] = maker.cells[fixed:]
        before_each(maker, len(self.model.constants))


class Processor:
    def __init__(self, instance: Instance, stop: Flag) -> None:
        self.instance, self.model, self._stop = instance, instance.model, stop
        self.memory, self.cells = Memory(), instance.cells.copy()
        self._thread = stack.roomy_thread() if instance.build.deep else None
        program = instance.program
        self.machine = m = Machine.from_buffer(self.cells)  # type: ignore[arg-type]
        m.owner, m.stop = self.memory.number, ctypes.addressof(stop)
        m.state_bytes, m.open_ended, m.version = program.layout.state_bytes, not self.model.complete, 1
        for name in _KERNEL_ENTRIES:
            setattr(m, name, instance.build.entries[name])
        self.cells[program.layout.offsets[distances.Cache] // 8] = instance.marshal.cache(self.memory)

    def run(self, function: Callable[..., None], *args: Argument) -> None:
        """Call a kernel function on this machine. The GIL is released meanwhile."""
        self._call(_kernel_address(function), args)

    def enter(self, entry: str, *args: int) -> None:
        """Call one of the spec's functions."""
        self._call(self.instance.build.entries[entry], args)

    def _call(self, address: int, args: tuple[Argument, ...]) -> None:
        m = self.machine
        m.fault = 0
        plain = [ctypes.addressof(arg) if isinstance(arg, ctypes.Structure) else arg for arg in (m, *args)]
        function = _function(address, tuple(map(type, plain)))
        if not (self._thread.submit(function, *plain).result() if self._thread else function(*plain)):
            return
        if m.fault == machine.STOPPED:
            raise Stopped
        if m.fault <= 0:
            raise RunError(self.model.source.diagnostic(self.model.span, _LIMITS[m.fault]))
        site = self.instance.program.layout.sites[m.fault - 1]
        values = [*map(self.instance.marshal.value, (m.fault_a, m.fault_b), site.types)]
        raise faults.fault(self.model.source, site.at, site.cause, values)

    def candidates(self) -> Genes:
        self.enter("offer")
        return read(self.machine.candidates, CANDIDATE)

    def value(self, variable: Variable) -> Any:
        """A state variable or a constant, as the reference evaluator holds it."""
        word = int(self.cells[self.instance.program.layout.offsets[variable] // 8])
        return self.instance.marshal.value(word, variable.type)

    def report(self, number: int) -> Any:
        self.enter("report", number)
        value, word = self.instance.program.reports[number], self.machine.result
        if isinstance(value.type, t.List) and Array.from_address(word).size > limits.ROWS:
            message = f"this output has more rows than the limit of {limits.ROWS:,}"
            raise RunError(self.model.source.diagnostic(value.span, message))
        return self.instance.marshal.value(word, value.type)

    def name(self, symbol: int, at: int) -> list[Any]:
        """The parts of a candidate's key, then those of its phase."""
        self.enter("name", symbol, at)
        parts = name_parts(self.model.alphabets[symbol & ((1 << machine.KIND_BITS) - 1)])
        first = self.instance.program.layout.names // 8
        words = self.cells[first : first + len(parts)].tolist()
        return [self.instance.marshal.value(word, part.type) for word, part in zip(words, parts, strict=True)]


_kernel_address = functools.cache(jit.kernel_address)


@functools.lru_cache(maxsize=256)
def _function(address: int, types: tuple[type, ...]) -> Callable[..., bool]:
    parameters = (ctypes.c_double if issubclass(each, float) else ctypes.c_int64 for each in types)
    return ctypes.CFUNCTYPE(ctypes.c_bool, *parameters)(address)
