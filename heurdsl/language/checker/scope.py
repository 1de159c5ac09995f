"""Names in force while an expression is checked, and what the code there may do."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from heurdsl.language import values
from heurdsl.language.checker.context import Context
from heurdsl.language.errors import Fault, Placed
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.tree import Expr, Function, Stmt, Variable

Want = t.Type | None  # the type that a place expects; it tells what `[]` is a list of


@dataclass(frozen=True)
class Grammar:
    """The language is recursive and the checker's modules are not: one that meets a nested expression, a
    block or a top-level name hands it back to the top through these."""

    expression: Callable[[Scope, s.Expr, Want], Expr]
    block: Callable[[Scope, s.Block], list[Stmt]]
    variable: Callable[[Scope, s.Word], Variable | None]


@dataclass
class Scope:
    top: Context
    grammar: Grammar
    # None marks a name whose declaration failed: using it is no new error.
    variables: dict[str, Variable | None] = field(default_factory=dict)
    parent: Scope | None = None
    in_apply: bool = False
    in_loop: bool = False
    function: Function | None = None
    prelude_call: Span | None = None  # inside the prelude, faults point to the user's call

    def inner(self) -> Scope:
        return replace(self, variables={}, parent=self)

    def outermost(self) -> Scope:
        return Scope(self.top, self.grammar)

    def check(self, node: s.Expr, want: Want = None) -> Expr:
        checked = self.top.deeper(node, lambda: self.grammar.expression(self, node, want))
        self.top.spend(
            node, t.size_of(checked.type) // 4
        )  # converting a wide value takes an operation a part
        if not self.prelude_call:
            self.top.notes.types.append((node.span, checked.type))
        return checked

    def value(self, node: s.Expr, want: Want = None) -> Expr:
        """An expression that can be stored, converted to `want`."""
        checked = self.check(node, want)
        return values.convert(checked, want) if want else values.plain(checked)

    def condition(self, node: s.Expr) -> Expr:
        return values.truth(self.check(node, t.BOOL))

    def block(self, node: s.Block) -> list[Stmt]:
        return self.grammar.block(self, node)

    def span(self, at: Placed) -> Span:
        return self.prelude_call or at.span

    def chain(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.parent

    def visible(self) -> dict[str, Variable | None]:
        return {name: each for scope in [*self.chain()][::-1] for name, each in scope.variables.items()}

    def name(self, word: s.Word, variable: Variable) -> None:
        self.variables[str(word)] = variable
        if not self.prelude_call:
            self.top.notes.bindings.append((word.span, variable))

    def lookup(self, name: s.Word) -> Variable | None:
        holder = next((scope for scope in self.chain() if name in scope.variables), None)
        variable = holder.variables[name] if holder else self.grammar.variable(self, name)
        if holder and variable is None:
            raise Fault(name, "")
        if variable and not self.prelude_call:
            self.top.notes.uses.append((name.span, variable))
        return variable

    def undefined(self, name: s.Word, hint: str) -> Fault:
        self.top.notes.unknown.append((name.span, self.visible()))
        return Fault(name, f"`{name}` is not defined", hint)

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
