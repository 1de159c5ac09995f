"""What the check of one spec has found so far."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from heurdsl.base import limits
from heurdsl.base.stack import with_room
from heurdsl.language.errors import Fault, Placed
from heurdsl.language.syntax import nodes as s
from heurdsl.language.syntax.parser import MOST_ERRORS
from heurdsl.model import types as t
from heurdsl.model.faults import TOO_LARGE
from heurdsl.model.source import Span
from heurdsl.model.spec import Model
from heurdsl.model.tree import Function, Variable

R = TypeVar("R")
# A function's name, the types of its arguments, and which of those are parts of the state that it may change.
Signature = tuple[str, tuple[t.Type, ...], tuple[bool, ...]]


@dataclass
class Notes:
    """What an editor shows. They cover the spec's own text; a function's places come once for each check."""

    types: list[tuple[Span, t.Type]] = field(default_factory=list)  # of every expression
    bindings: list[tuple[Span, Variable]] = field(default_factory=list)  # where a name is given
    uses: list[tuple[Span, Variable]] = field(default_factory=list)
    # Each name that is not defined, with the local names that are in scope there.
    unknown: list[tuple[Span, dict[str, Variable | None]]] = field(default_factory=list)
    functions: list[tuple[Span, Function]] = field(default_factory=list)


class Context:
    def __init__(self, model: Model, nodes: list[s.Declaration]) -> None:
        self.model, self.notes = model, Notes()
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []
        self.told = 0  # the faults that have a message
        self.declarations: dict[str, s.Definition] = {}
        self.repeated: set[s.Node] = set()  # the declarations whose name is taken
        self.soft_rules = [node for node in nodes if isinstance(node, s.Prefer)]
        # Each of these is checked when it is first used, so the order of declarations is free.
        self.variables: dict[str, Variable] = {"step": Variable("step", t.INT, "step")}
        self.records: dict[str, t.Record] = {}
        self.penalty: Variable | None = None
        self.functions: dict[Signature, Function | None] = {}  # None: its check failed
        self.checking: list[Function] = []
        self._begun: dict[s.Node, bool] = {}  # whether a declaration's check is over
        self._operations = 0
        self._depth = 0
        for node in nodes:
            if isinstance(node, s.Definition):
                for name in node.names.words() if isinstance(node, s.Let) else [node.name]:
                    self._declare(name, node)

    def _declare(self, name: s.Word, node: s.Definition) -> None:
        if name == "step":
            message = "`step` is built in: it counts the symbols chosen so far"
        elif name in self.declarations:
            line = self.model.source.line(self.declarations[name].span)
            message = f"`{name}` is already defined on line {line}"
        else:
            self.declarations[str(name)] = node
            return
        self.faults.append(Fault(name, message, "choose another name"))
        self.repeated.add(node)

    def names_of(self, *kinds: type[s.Node]) -> list[str]:
        return [name for name, node in self.declarations.items() if isinstance(node, kinds)]

    def spend(self, at: Placed | Span, operations: int) -> None:
        if self._operations > limits.OPERATIONS or self.told >= MOST_ERRORS:
            raise Fault(at, "")
        self._operations += operations
        if self._operations > limits.OPERATIONS:
            raise Fault(at, TOO_LARGE)

    def deeper(self, at: Placed, work: Callable[[], R]) -> R:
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

    def define(self, name: s.Word, node: s.Node, work: Callable[[], R]) -> R:
        """Check a declaration. To be asked a second time means that it failed, or that it needs itself."""
        if node in self._begun:
            raise Fault(name, "" if self._begun[node] else f"`{name}` is defined in terms of itself")
        self._begun[node] = False
        try:
            return self.deeper(name, work)
        finally:
            self._begun[node] = True
