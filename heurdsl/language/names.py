"""The top-level names of a spec. Each is checked when first used, so their order is free."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar, cast

from lark import Token

from heurdsl.base import limits
from heurdsl.base.errors import did_you_mean
from heurdsl.base.stack import with_room
from heurdsl.language import declared_inputs, habits, loops, statements, values
from heurdsl.language.scope import Scope, parts
from heurdsl.model import types as t
from heurdsl.model.faults import TOO_LARGE
from heurdsl.model.source import Fault, Node, Span, span_of
from heurdsl.model.spec import Model
from heurdsl.model.tree import Call, Expr, Function, Let, Variable, reads, walk

NAMED = ("input", "table", "param", "record", "state", "let", "fn")
MOST_FAULTS = 20
R = TypeVar("R")


class Names:
    def __init__(self, model: Model, nodes: list[Node]) -> None:
        self.model = model
        self.faults: list[Fault] = []
        self.told = 0  # the faults that have a message
        self.repeated: set[int] = set()  # the places of declarations whose name is taken
        self.declarations: dict[str, Node] = {}
        self.functions: dict[tuple[str, tuple[t.Type, ...]], Function | None] = {}
        self.checking: list[Function] = []
        self._variables: dict[str, Variable] = {"step": Variable("step", t.INT, "step")}
        self._records: dict[str, t.Record] = {}
        self._begun: dict[int, bool] = {}  # by a declaration's place: whether its check is over
        self._operations = 0
        self._depth = 0
        for node in nodes:
            if node.data in NAMED:
                first = parts(node)[0]
                for name in [first] if isinstance(first, Token) else first.scan_values(lambda _: True):
                    self._declare(name, node)
        self.typed_functions = {n for n, d in self.declarations.items() if d.data == "fn" and parts(d)[2]}

    def _declare(self, name: Token, node: Node) -> None:
        if name == "step":
            message = "`step` is built in: it counts the symbols chosen so far"
        elif name in self.declarations:
            message = f"`{name}` is already defined on line {self.declarations[name].meta.line}"
        else:
            self.declarations[str(name)] = node
            return
        self.faults.append(Fault(name, message, "choose another name"))
        self.repeated.add(span_of(node).start)

    def spend(self, at: Node | Token | Span, operations: int) -> None:
        if self._operations > limits.OPERATIONS or self.told >= MOST_FAULTS:
            raise Fault(at, "")
        self._operations += operations
        if self._operations > limits.OPERATIONS:
            raise Fault(at, TOO_LARGE)

    def deeper(self, at: Node | Token, work: Callable[[], R]) -> R:
        """Every recursion of the checker passes through here, which bounds its time and its depth."""
        self.spend(at, 1)
        if self._depth >= limits.DEPTH:
            message = f"definitions that use one another are nested deeper than the limit of {limits.DEPTH}"
            raise Fault(at, message, "is one defined in terms of itself?")
        self._depth += 1
        try:
            return with_room(work)
        finally:
            self._depth -= 1

    def declared(self, name: str, *kinds: str) -> Node | None:
        node = self.declarations.get(name)
        return node if node and node.data in kinds else None

    def suggest(self, scope: Scope, name: str) -> str:
        return did_you_mean(name, [*scope.visible(), *self.declarations])

    def variable(self, name: Token) -> Variable | None:
        node = self.declared(name, "input", "table", "param", "state", "let")
        if node and name not in self._variables:
            self._begin(name, node)
            try:
                defined = self.deeper(name, lambda: self._define(node))
                self._variables.update((each.name, each) for each in defined)
            finally:
                self._begun[span_of(node).start] = True
        return self._variables.get(name)

    def _begin(self, name: Token, node: Node) -> None:
        place = span_of(node).start
        if place in self._begun:
            raise Fault(name, "" if self._begun[place] else f"`{name}` is defined in terms of itself")
        self._begun[place] = False

    def _define(self, node: Node) -> list[Variable]:
        scope = Scope(self)
        if node.data in ("input", "table", "param"):
            return [declared_inputs.define(scope, node)]
        if node.data == "state":
            name, annotation, initial = parts(node)
            value = values.plain(statements.initial_value(scope, annotation, initial))
            self._forbid_cycle(name, value)
            if derived := sorted(each.name for each in reads([value]) if each.role == "derived"):
                message = f"the start of a state cannot depend on `{derived[0]}`, which changes in the search"
                raise Fault(value.span, message)
            return [self.add_state(str(name), value)]
        lets = statements.check_let(scope, node)
        for let in lets:
            self._forbid_cycle(next(node.scan_values(lambda _: True)), let.value)
            self._add_let(let)
        return [let.variable for let in lets]

    def add_state(self, name: str, value: Expr) -> Variable:
        variable = Variable(name, value.type, "state", "state")
        self.model.states.append(Let(variable, values.stored(value, "state")))
        return variable

    def _add_let(self, let: Let) -> None:
        variable = let.variable
        if any(each.role in ("state", "derived", "step") for each in reads([let])):
            variable.role = "derived"
            variable.origin = "borrowed" if variable.origin == "local" else variable.origin
            self.model.derived.append(let)
        else:
            variable.role, variable.origin = "constant", "constant"
            self.model.constants.append(Let(variable, values.stored(let.value, "state")))

    def _forbid_cycle(self, name: Token, value: Expr) -> None:
        """A function that is still being checked is the one that asked for this value."""
        for node in walk([value], calls=True) if self.checking else ():
            if isinstance(node, Call) and node.function in self.checking:
                raise Fault(
                    name, f"`{name}` is defined in terms of itself", f"`{node.function.name}` reads it"
                )

    def record(self, node: Node) -> t.Record:
        name, fields = parts(node)
        if name not in self._records:
            self._begin(name, node)
            try:
                names = declared_inputs.field_names(fields)
                types = self.deeper(name, lambda: tuple(self.type(parts(each)[1]) for each in parts(fields)))
                record = t.Record(str(name), names, types)
                self._records[name] = cast(t.Record, values.bounded(Expr(record, span_of(name))).type)
            finally:
                self._begun[span_of(node).start] = True
        return self._records[name]

    def type(self, node: Node) -> t.Type:
        type_, sizes = self.sized_type(node)
        for _ in sizes:
            type_ = loops.empty(type_, False, span_of(node)).type
        return type_

    def sized_type(self, node: Node) -> tuple[t.Type, list[Node]]:
        """`list[int][n, m]` is the item type `list[int]` with the sizes n and m."""
        name, *brackets = parts(node)
        return self._applied(name, [parts(bracket) for bracket in brackets])

    def _applied(self, name: Token, brackets: list[list[Node]]) -> tuple[t.Type, list[Node]]:
        base: t.Type
        if node := self.declared(name, "record"):
            base = self.record(node)
        elif self.declared(name, "table"):
            if name not in self.model.columns:  # else it is checked, or one of its own columns asks
                self.variable(name)
            base = t.Row(str(name))
        elif name in t.SCALARS:
            base = t.SCALARS[name]
        elif name in ("list", "set", "tuple"):
            if not brackets or (len(brackets[0]) == 1) == (name == "tuple"):
                example = "tuple[int, int]" if name == "tuple" else f"{name}[int]"
                raise Fault(name, f"say what the {name} holds", f"as in `{example}`")
            items = [self._inner(each) for each in brackets.pop(0)]
            if name == "tuple":
                base = values.bounded(Expr(t.Record("", (), tuple(items)), span_of(name))).type
            else:
                base = loops.empty(items[0], name == "set", span_of(name)).type
        else:
            own = [each for each in self.declarations if self.declared(each, "record", "table")]
            raise Fault(
                name,
                f"there is no type `{name}`",
                habits.TYPES.get(name) or did_you_mean(name, [*t.SCALARS, "list", "set", *own]),
            )
        return base, [size for bracket in brackets for size in bracket]

    def _inner(self, node: Node) -> t.Type:
        """A type inside brackets, which the grammar has read as an expression."""
        brackets = [parts(node)[1:]] if node.data == "index" else []
        head = parts(node)[0] if brackets else node
        if head.data != "name":
            raise Fault(node, "expected a type")
        type_, sizes = self._applied(parts(head)[0], brackets)
        if sizes:
            raise Fault(sizes[0], "a type inside another has no size", "write `list[...]`")
        return type_
