"""The module of a spec and the body of one of its functions: the machine, variables and faults."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence, Set
from contextlib import contextmanager

from heurdsl.base import limits
from heurdsl.base.errors import SpecError
from heurdsl.base.stack import with_room
from heurdsl.model import faults
from heurdsl.model import types as t
from heurdsl.model.spec import Model
from heurdsl.model.tree import Call, Expr, Function, Let, Stmt, Variable, walk
from heurdsl.native import layout
from heurdsl.native.builder import I64, PTR, Builder, Module, Operand, Value
from heurdsl.native.kernel.base import offset_of
from heurdsl.native.kernel.machine import STOPPED, Machine
from heurdsl.native.layout import Layout, Site, llvm_type
from heurdsl.native.storage import Storage

COLD = "noinline optnone"  # for what runs once a solve: quick to compile rather than quick to run
FAULT_FIELDS = ("fault", "fault_a", "fault_b")


class Unit:
    """The module of one spec. If `plain`, no code is emitted twice for the sake of speed."""

    def __init__(
        self, model: Model, layout: Layout, storage: Storage, plain: bool, emitter: type[Emitter]
    ) -> None:
        self.model, self.layout, self.storage, self.plain = model, layout, storage, plain
        self.module, self._emitter = Module(), emitter
        self.eager: list[Let] = []  # see `derived.eager`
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
            emitter = self._emitter(self, b, cold=self.plain or attributes == COLD)
            yield emitter
            emitter.finish()

    def lines(self, cold: bool) -> int:
        """Of IR, with or without the functions that are never optimised."""
        return sum(text.count("\n") for text in self.module.functions.values() if cold or COLD not in text)

    def recursive_lines(self) -> int:
        """Of the functions that call themselves, and of all that those call."""
        bodies = [node for f in self.functions if isinstance(f, Function) and f.recursive for node in f.body]
        called = {node.function for node in walk(bodies, calls=True) if isinstance(node, Call)}
        return sum(self.module.functions[self.functions[function]].count("\n") for function in called)

    def function(self, function: Function, attributes: str = "") -> str:
        if function not in self.functions:
            assert function.result
            attributes = COLD if function.seldom else attributes
            name = self.functions[function] = f"@fn{len(self.functions)}"
            types = [llvm_type(parameter.type) for parameter in function.parameters]
            with self.define(name, llvm_type(function.result), *types, attributes=attributes) as e:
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
        self.collecting: set[Variable] = set()  # lists of comprehensions, which nothing else can see yet
        self.settled = False  # whether the eager derived values are known to be up to date
        # In the quick copy of a loop; see `loops`.
        self.retreat = ""  # where its round starts again, for as long as it has changed nothing
        self.preparing = False  # before its first round
        self.known: dict[Hashable, Value] = {}  # values, and parts of their headers, that are at hand
        self.proven: set[tuple[Expr, int]] = set()  # operations, with an argument that needs no check
        self._own: Set[Variable] = frozenset()
        self._report = [b.slot(I64) for _ in FAULT_FIELDS]
        self._handler, self._reports = "report", False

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
        if self.retreat:
            self.retreat_if(bad)
            return
        sites = self.unit.layout.sites
        sites.append(Site(at, cause, tuple(type_ for _, type_ in values)))
        with self.b.when(bad, rarely=True):
            self.report(len(sites), *(value for value, _ in values))

    def report(self, *values: Operand) -> None:
        if self.retreat:
            self.b.go(self.retreat)
            return
        for slot, value in zip(self._report, [*values, 0, 0], strict=False):
            self.b.store(self.b.bits(value), slot)
        self.b.go(self._handler)
        self._reports = True

    @contextmanager
    def catching(self) -> Iterator[list[Value]]:
        """A fault inside, where no call can fail, goes on after it. This yields the slots that hold it."""
        with self.b.region() as self._handler:
            yield self._report
        self._handler = "report"

    @contextmanager
    def retreating_to(self, label: str, own: Set[Variable]) -> Iterator[None]:
        """For the quick copy of a loop, whose rounds each make the variables `own` afresh."""
        known, operations = self.known, self.unit.operations
        self.retreat, self._own, self.known = label, own, dict(known)
        yield
        self.retreat, self.known, self.proven = "", known, set()
        self.unit.operations = operations  # the limit is on the spec, not on what is made of it

    def retreat_if(self, rare: Value) -> None:
        self.b.leave_if(rare, self.retreat, rarely=True)

    def changed(self, variable: Variable | None) -> None:
        """A variable, or else an item or a field, has been assigned to."""
        if variable not in self._own:
            self.retreat = ""

    def finish(self) -> None:
        if self._reports:
            rest = self.b.label()
            self.b.go(rest, "report")
            for name, slot in zip(FAULT_FIELDS, self._report, strict=True):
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
        if node in self.known:
            return self.known[node]
        self.unit.spend()
        return with_room(self._value, node)

    @abstractmethod
    def _value(self, node: Expr) -> Value: ...

    def get(self, variable: Variable) -> Value:
        b, type_ = self.b, llvm_type(variable.type)
        if variable.role == "local":
            value = b.load(type_, self.locals[variable])
            if self.preparing and type_ == PTR:  # it may be a placeholder, which no round would read
                self.retreat_if(b.compare("==", b.bits(value), 0))
            return value
        if variable.role == "step":
            return self.read("step")
        if variable.role == "derived":
            fault = b.load(I64, *self.cell(variable, layout.FAULT))
            with b.when(b.compare("!=", fault, 0), rarely=True):
                self.report(
                    fault, *(b.load(I64, *self.cell(variable, p)) for p in (layout.FAULT_A, layout.FAULT_B))
                )
        return b.load(type_, *self.cell(variable), constant=variable.role not in ("state", "derived"))
