"""Plain evaluation of typed expressions and statements: the definition that native code is held to.

Lists, sets, records and tuples are Python lists. A row is its position, and a table its length. Maps and
optionals are held as `types.held_as` says.
"""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, assert_never

from heurdsl.base import limits
from heurdsl.base.errors import RunError
from heurdsl.base.stack import with_room
from heurdsl.model import faults, texts
from heurdsl.model import types as t
from heurdsl.model.spec import Model
from heurdsl.model.tree import (
    Assign,
    Attempt,
    Block,
    Call,
    Const,
    Expr,
    For,
    If,
    Jump,
    Let,
    Level,
    Op,
    Opcode,
    Return,
    Stmt,
    Var,
    Variable,
    While,
)
from heurdsl.model.values import Distances, Table
from heurdsl.reference.numbers import Refused, calculate


class _Leave(Exception):
    """`break`, `continue` or `return`."""

    def __init__(self, kind: str, value: Any = None) -> None:
        self.kind, self.value = kind, value


class Evaluator:
    def __init__(
        self,
        model: Model,
        given: Mapping[str, Any],
        fetch: Callable[[Variable], Any] | None = None,
        poll: Callable[[], None] = lambda: None,
    ) -> None:
        """`given` holds the inputs and parameters. With `fetch`, constants and the state come from there."""
        self.model, self.given, self._fetch, self._poll = model, given, fetch, poll
        self.step = 0
        self.globals: dict[Variable, Any] = {}
        self.locals: dict[Variable, Any] = {}
        self._definitions = {
            let.variable: let.value for let in model.constants + model.states + model.derived
        }
        self._faults: dict[Variable, RunError] = {}  # of derived values, which show when they are read
        self._depth = 0

    @functools.cached_property
    def _ranks(self) -> dict[int | str, int]:
        return texts.ranks(self.model, self.given)

    def advance(self) -> None:
        """The state has changed."""
        self.step += 1
        self._faults.clear()
        for let in self.model.derived:
            self.globals.pop(let.variable, None)

    def lookup(self, variable: Variable) -> Any:
        if variable.role == "local":
            return self.locals[variable]
        if variable.role == "step":
            return self.step
        if variable not in self.globals:
            self.globals[variable] = self._first_value(variable)
        return self.globals[variable]

    def _first_value(self, variable: Variable) -> Any:
        if variable.role in ("input", "param"):
            value = self.given[variable.name]
            if isinstance(value, Table):
                return len(value)
            return value.tolist() if isinstance(variable.type, t.List) and hasattr(value, "tolist") else value
        if self._fetch and variable.role != "derived" and not isinstance(variable.type, t.Matrix):
            return self._fetch(variable)
        if variable not in self._faults:
            depth, self._depth = self._depth, 0
            try:
                return self.value(self._definitions[variable])
            except RunError as fault:
                self._faults[variable] = fault
            finally:
                self._depth = depth
        raise self._faults[variable]

    def rounds(self, levels: Sequence[Level]) -> Iterator[None]:
        """Bind the levels' names to each combination that passes their filters."""
        if not levels:
            yield
            return
        level = levels[0]
        self.run(level.setup)
        for index in range(self.value(level.count)):
            self._poll()
            self.locals[level.index] = index
            self.run(level.bindings)
            if all(self.value(test) for test in level.filters):
                yield from self.rounds(levels[1:])

    def run(self, body: Sequence[Stmt]) -> None:
        with_room(self._run, body)

    def _run(self, body: Sequence[Stmt]) -> None:
        for node in body:
            match node:
                case Let(variable, value) | Assign(Var(variable=variable), value):
                    (self.locals if variable.role == "local" else self.globals)[variable] = self.value(value)
                case Assign(Op() as target, value):
                    item, (owner, *index) = self.value(value), [*map(self.value, target.args)]
                    owner[self._position(target, index[0], len(owner)) if index else target.number] = item
                case If(test, then, otherwise):
                    self.run(then if self.value(test) else otherwise)
                case For() | While():
                    self._loop(node)
                case Jump(kind):
                    raise _Leave(kind)
                case Return(value):
                    raise _Leave("return", self.value(value))
                case Expr():
                    self.value(node)
                case Assign():
                    raise AssertionError("only a variable, a field or an item is assigned to")
                case _:
                    assert_never(node)

    def _loop(self, node: For | While) -> None:
        index = 0
        while index < self.value(node.count) if isinstance(node, For) else self.value(node.test):
            self._poll()
            if isinstance(node, For):
                self.locals[node.index] = index
                index += 1
            try:
                self.run(node.body)
            except _Leave as leave:
                if leave.kind == "return":
                    raise
                if leave.kind == "break":
                    return

    def value(self, node: Expr) -> Any:
        return node.value if isinstance(node, Const) else with_room(self._value, node)

    def _value(self, node: Expr) -> Any:
        match node:
            case Var():
                return self.lookup(node.variable)
            case Block():
                self.run(node.body)
                return self.value(node.value)
            case Attempt():
                return self._attempt(node)
            case Call():
                return self._call(node)
            case Op(name=Opcode.AND):
                return all(map(self.value, node.args))
            case Op(name=Opcode.OR):
                return any(map(self.value, node.args))
            case Op(name=Opcode.IF, args=[test, yes, no]):
                return self.value(yes if self.value(test) else no)
        assert isinstance(node, Op)
        args = [*map(self.value, node.args)]
        try:
            return self._primitive(node, args)
        except Refused as refusal:
            raise faults.fault(self.model.source, node, refusal.args[0], args) from None

    def _attempt(self, node: Attempt) -> bool:
        try:
            self._call(node)
        except RunError:
            return False
        return True

    def _call(self, node: Call) -> Any:
        function, args = node.function, [*map(self.value, node.args)]
        if function.recursive and self._depth >= limits.RECURSION:
            raise faults.fault(self.model.source, node, "recursion")
        self._poll()
        outer, self.locals = self.locals, dict(zip(function.parameters, args, strict=True))
        self._depth += function.recursive
        try:
            self.run(function.body)
        except _Leave as leave:
            return leave.value
        finally:
            self.locals = outer
            self._depth -= function.recursive
        return None

    def _position(self, node: Op, index: int, size: int, cause: str = "index") -> int:
        if not -size <= index < size:
            raise faults.fault(self.model.source, node, cause, (index, size))
        return index % size

    def _primitive(self, node: Op, args: list[Any]) -> Any:
        match node.name, args:
            case Opcode.MAKE | Opcode.LIST, _:
                return args
            case Opcode.FAIL, _:
                raise Refused("fail")
            case Opcode.SAME, [value]:
                return self._ranks[value] if node.args[0].type in t.TEXTS and node.type == t.INT else value
            case Opcode.COPY, [value]:
                return copy.deepcopy(value)
            case Opcode.FILL, [size, item]:
                if not 0 <= size <= limits.ARRAY_CELLS:
                    raise Refused("size")
                return [copy.deepcopy(item) for _ in range(size)]
            case Opcode.FIELD, [record]:
                return record[node.number]
            case Opcode.INDEX | Opcode.ITEM, [items, index]:
                return items[self._position(node, index, len(items))]
            case Opcode.POP, [items, index]:
                return items.pop(self._position(node, index, len(items)))
            case Opcode.APPEND | Opcode.INSERT | Opcode.CLEAR, [items, *rest]:
                return getattr(items, node.name)(*rest)
            case Opcode.MARK, [bits, index]:
                bits[index >> 6] |= 1 << (index & 63)
                return None
            case Opcode.LEN, [items]:
                return len(items)
            case Opcode.ROW, [size, index]:
                return self._position(node, index, size)
            case Opcode.COLUMN, [row]:
                table, column = node.column
                return self.given[table].columns[column][row]
            case Opcode.EXTENT, [matrix]:
                return _shape(matrix)[node.number]
            case Opcode.CELL, [matrix, row, column]:
                rows, columns = _shape(matrix)
                at = self._position(node, row, rows, "row"), self._position(node, column, columns, "column")
                if isinstance(matrix, Distances):
                    return matrix.between(*at)
                return matrix[at].item()
        return calculate(node.name, args)


def _shape(matrix: Any) -> tuple[int, int]:
    return (len(matrix), len(matrix)) if isinstance(matrix, Distances) else matrix.shape
