"""Names in force while an expression is checked, and what the code there may do."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from lark import Token

from heurdsl.model.source import Fault, Node, Span, span_of
from heurdsl.model.tree import Function, Variable

if TYPE_CHECKING:
    from heurdsl.language.names import Names


@dataclass
class Scope:
    top: Names
    # None marks a name whose declaration failed: using it is no new error.
    variables: dict[str, Variable | None] = field(default_factory=dict)
    parent: Scope | None = None
    in_apply: bool = False
    in_loop: bool = False
    function: Function | None = None
    prelude_call: Span | None = None  # inside the prelude, faults point to the user's call

    def inner(self, **changes: Any) -> Scope:
        return replace(self, variables={}, parent=self, **changes)

    def span(self, at: Node | Token) -> Span:
        return self.prelude_call or span_of(at)

    def chain(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.parent

    def visible(self) -> list[str]:
        return [name for scope in self.chain() for name in scope.variables]

    def local(self, name: Token) -> Variable | None:
        for scope in self.chain():
            if name in scope.variables:
                variable = scope.variables[name]
                if variable is None:
                    raise Fault(name, "")
                return variable
        return None

    @contextmanager
    def recovering(self) -> Iterator[None]:
        """Note a fault and go on, so that one run reports several."""
        try:
            yield
        except Fault as fault:
            if self.prelude_call:
                raise Fault(self.prelude_call, fault.message, fault.hint) from None
            self.top.faults.append(fault)
            self.top.told += bool(fault.message)


def parts(node: Node) -> list[Any]:
    """A node's children, whose kinds the grammar fixes."""
    return node.children
