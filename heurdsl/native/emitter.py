"""The module of a spec and the body of one of its functions: the machine, variables and faults."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager

from heurdsl.base import limits
from heurdsl.base.errors import SpecError
from heurdsl.base.stack import with_room
from heurdsl.model import faults
from heurdsl.model import types as t
from heurdsl.model.spec import Model
from heurdsl.model.tree import Call, Expr, Function, Stmt, Var, Variable, walk
from heurdsl.native import layout
from heurdsl.native.builder import I64, PTR, Builder, Module, Operand, Value
from heurdsl.native.kernel.base import offset_of
from heurdsl.native.kernel.machine import STOPPED, Machine
from heurdsl.native.layout import Layout, Site, llvm_type

COLD = "noinline optnone"  # for what runs once a solve: quick to compile rather than quick to run


class Unit:
    """The module of one spec."""

    def __init__(self, model: Model, emitter: type[Emitter]) -> None:
        self._emitter = emitter
        self.model, self.module, self.layout = model, Module(), Layout(model)
        self.functions: dict[object, str] = {}
        self.allocating: dict[Function, bool] = {}
        self.operations = 0

    def spend(self, count: int = 1) -> None:
        """Code is emitted anew for each entry that needs it, so it can outgrow what the checker counted."""
        self.operations += count
        if self.operations > 2 * limits.OPERATIONS:
            raise SpecError(self.model.source.diagnostic(self.model.span, faults.TOO_LARGE))

    @contextmanager
    def define(self, name: str, result: str, *types: str, attributes: str = "") -> Iterator[Emitter]:
        machine = f"ptr noundef align 8 dereferenceable({self.layout.size})"
        public = name.startswith("@spec.")
        with Builder(self.module, name, result, [machine, *types], public=public, attributes=attributes) as b:
            emitter = self._emitter(self, b, cold=attributes == COLD)
            yield emitter
            emitter.finish()

    def function(self, function: Function) -> str:
        if function not in self.functions:
            assert function.result
            name = self.functions[function] = f"@fn{len(self.functions)}"
            types = [llvm_type(parameter.type) for parameter in function.parameters]
            with self.define(name, llvm_type(function.result), *types) as e:
                for parameter, value in zip(function.parameters, e.b.arguments[1:], strict=True):
                    e.set(parameter, value)
                if any(isinstance(node, Call) for node in walk(function.body)):
                    e.poll()  # without a loop, only calls can take long
                e.run(function.body)
        return self.functions[function]


class Emitter(ABC):
    """One function's body. The code for each kind of node builds on this, and `dispatch` on that code."""

    def __init__(self, unit: Unit, b: Builder, cold: bool) -> None:
        self.unit, self.b, self.cold = unit, b, cold
        self.machine = b.arguments[0]
        self.locals: dict[Variable, Value] = {}
        self.varying: set[Variable] = set()  # what changes in the innermost loop
        self.proven: dict[Expr, tuple[Value, Var]] = {}  # accesses known to be in range: start and counter
        self.stored: dict[Expr, tuple[int, Value] | None] = {}  # see `loops._prove_stored`
        self.headers: dict[tuple[Variable, str], Value] = {}  # see `objects.preload`
        self._report = [b.slot(I64) for _ in range(3)]
        self._reports = False

    # The machine

    def field(self, path: str) -> Value:
        return self.b.at(self.machine, offset_of(Machine, path))

    def read(self, path: str, type_: str = I64) -> Value:
        return self.b.load(type_, self.field(path), path)

    def write(self, path: str, value: Operand) -> None:
        self.b.store(value, self.field(path), path)

    def cell(self, of: Hashable, part: int = 0) -> tuple[Value, str]:
        """The address of a global value, and its alias class."""
        offset = self.unit.layout.offset(of) + part
        return self.b.at(self.machine, offset), f"cell {offset}"

    def fixed(self, type_: str, of: Hashable) -> Value:
        return self.b.load(type_, *self.cell(of), constant=True)

    # Faults

    def fail_if(self, bad: Value, at: Expr, cause: str, *values: tuple[Value, t.Type]) -> None:
        sites = self.unit.layout.sites
        sites.append(Site(at, cause, tuple(type_ for _, type_ in values)))
        with self.b.when(bad, rarely=True):
            self.report(len(sites), *(value for value, _ in values))

    def report(self, *values: Operand) -> None:
        for slot, value in zip(self._report, [*values, 0, 0], strict=False):
            self.b.store(self.b.bits(value), slot)
        self.b.go("report")
        self._reports = True

    def finish(self) -> None:
        if self._reports:
            rest = self.b.label()
            self.b.go(rest, "report")
            for name, slot in zip(("fault", "fault_a", "fault_b"), self._report, strict=True):
                self.write(name, self.b.load(I64, slot))
            self.b.go("failed", rest)

    def poll(self) -> None:
        flag = self.b.load(PTR, self.field("stop"), constant=True)
        with self.b.when(self.b.is_raised(flag), rarely=True):
            self.report(STOPPED)

    # Statements

    def set(self, variable: Variable, value: Value) -> None:
        if variable.role != "local":
            self.b.store(value, *self.cell(variable))
            return
        if variable not in self.locals:
            self.locals[variable] = self.b.slot(value.type)
        self.b.store(value, self.locals[variable])

    def run(self, body: Sequence[Stmt]) -> None:
        for node in body:
            with_room(self._statement, node)

    @abstractmethod
    def _statement(self, node: Stmt) -> None: ...

    # Expressions

    def value(self, node: Expr) -> Value:
        self.unit.spend()
        return with_room(self._value, node)

    @abstractmethod
    def _value(self, node: Expr) -> Value: ...

    def get(self, variable: Variable) -> Value:
        b, type_ = self.b, llvm_type(variable.type)
        if variable.role == "local":
            return b.load(type_, self.locals[variable])
        if variable.role == "step":
            return self.read("step")
        if variable.role == "derived":
            fault = b.load(I64, *self.cell(variable, layout.FAULT))
            with b.when(b.compare("!=", fault, 0), rarely=True):
                self.report(
                    fault, *(b.load(I64, *self.cell(variable, p)) for p in (layout.FAULT_A, layout.FAULT_B))
                )
        return b.load(type_, *self.cell(variable), constant=variable.role not in ("state", "derived"))
