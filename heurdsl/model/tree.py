"""Typed expressions and statements: the small core that the checker reduces the language to."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from heurdsl.model.source import Span
from heurdsl.model.types import BOOL, INT, Type

# Whose a list or record is, which decides who may change it. Nobody holds a `fresh` one yet; a
# `borrowed` one is someone else's, or of mixed origin.
Origin = Literal["fresh", "local", "state", "constant", "borrowed"]
Role = Literal["input", "param", "constant", "state", "derived", "step", "local"]


@dataclass(eq=False)
class Variable:
    name: str
    type: Type
    role: Role = "local"
    origin: Origin = "local"
    fixed: str = ""  # what it is, if that rules out assigning to it: "a loop variable"


@dataclass(eq=False)
class Expr:
    type: Type
    span: Span
    origin: Origin = field(default="fresh", kw_only=True)


@dataclass(eq=False)
class Const(Expr):
    value: int | float | bool | str


@dataclass(eq=False)
class Var(Expr):
    variable: Variable


@dataclass(eq=False)
class Op(Expr):
    """A primitive. Arguments are evaluated in order; `and`, `or` and `if` skip what they don't need.

    Numbers: + - * / // % ** << >> & | ^ neg abs min max, the functions of `faults.MATH`, float, int,
    floor, ceil, round; `offset` is an addition that cannot overflow, `mix` folds two ids into one,
    `apart` is a distance capped at `FAR`, and `finite` refuses infinity.
    Truth: < <= > >= == != not and or if. `same` changes the type alone; a text becomes its rank.
    Records: make, field. Tables: row, column. Matrices: cell, extent.
    Lists: list, fill, len, index, item (an index known to be good), and the changes in `CHANGES`;
    `mark` sets a bit of a list. `copy` is deep. `fail` raises the message in `detail`.
    """

    name: str
    args: Sequence[Expr]
    detail: Any = None
    keep: bool = False  # what it allocates belongs to the state


FAR = 1e18
CHANGES = ("append", "insert", "pop", "clear", "mark")
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")


@dataclass(eq=False)
class Function:
    name: str
    parameters: list[Variable]
    result: Type | None = None
    body: list[Stmt] = field(default_factory=list)
    origin: Origin | None = None  # of the result
    recursive: bool = False
    inline: bool = False  # its one line is checked again in place of each call


@dataclass(eq=False)
class Call(Expr):
    function: Function
    args: Sequence[Expr]


@dataclass(eq=False)
class Block(Expr):
    body: Sequence[Stmt]
    value: Expr


@dataclass(eq=False)
class Let:
    variable: Variable
    value: Expr


@dataclass(eq=False)
class Assign:
    target: Expr  # a Var, or a `field` or `index` Op; evaluated after the value
    value: Expr


@dataclass(eq=False)
class If:
    test: Expr
    then: Sequence[Stmt]
    otherwise: Sequence[Stmt] = ()


@dataclass(eq=False)
class For:
    """`index` counts from 0 while it is below `count`, which is evaluated before every round."""

    index: Variable
    count: Expr
    body: Sequence[Stmt]


@dataclass(eq=False)
class While:
    test: Expr
    body: Sequence[Stmt]


@dataclass(eq=False)
class Jump:
    kind: str  # break or continue


@dataclass(eq=False)
class Return:
    value: Expr


Stmt = Let | Assign | If | For | While | Jump | Return | Expr


@dataclass(eq=False)
class Level:
    """One `for names in values if ...` of a generator, a rule or an alphabet."""

    setup: list[Let]
    index: Variable
    count: Expr
    bindings: list[Let]
    filters: list[Expr]
    value: Expr  # what the names stand for, together
    gone: Expr | None = None  # ends the loop: its body has removed the item that is due

    def listing(self) -> list[Stmt]:
        return [*self.setup, self.count, *self.bindings]

    def parts(self) -> list[Stmt]:
        return [*self.listing(), *self.filters]


def nest(levels: Sequence[Level], body: Sequence[Stmt]) -> list[Stmt]:
    for level in reversed(levels):
        for test in reversed(level.filters):
            body = [If(test, body)]
        leave = [If(level.gone, [Jump("break")])] if level.gone else []
        body = [*level.setup, For(level.index, level.count, [*leave, *level.bindings, *body])]
    return list(body)


def var(variable: Variable, span: Span) -> Var:
    return Var(variable.type, span, variable, origin=variable.origin)


def whole(value: int, span: Span) -> Const:
    return Const(INT, span, value)


def test(name: str, *args: Expr) -> Op:
    return Op(BOOL, args[0].span, name, args)


def block(body: Sequence[Stmt], value: Expr, span: Span | None = None) -> Expr:
    return Block(value.type, span or value.span, body, value, origin=value.origin) if body else value


def children(node: Stmt) -> Sequence[Stmt]:
    match node:
        case Op() | Call():
            return node.args
        case Block():
            return [*node.body, node.value]
        case Let() | Return():
            return [node.value]
        case Assign():
            return [node.value, node.target]
        case If():
            return [node.test, *node.then, *node.otherwise]
        case For():
            return [node.count, *node.body]
        case While():
            return [node.test, *node.body]
    return ()


def walk(nodes: Iterable[Stmt], calls: bool = False) -> Iterator[Stmt]:
    """Every node once, in source order; with `calls`, those of the functions called too."""
    stack, seen = list(nodes)[::-1], set[object]()
    while stack:
        node = stack.pop()
        if node in seen:
            continue
        seen.add(node)
        yield node
        if calls and isinstance(node, Call):
            stack += reversed(node.function.body)
        stack += reversed(children(node))


def reads(nodes: Iterable[Stmt]) -> set[Variable]:
    return {node.variable for node in walk(nodes, calls=True) if isinstance(node, Var)}


def is_cheap(nodes: Iterable[Stmt]) -> bool:
    """Whether these take a fixed, short time."""
    return not any(isinstance(node, For | While | Call) or allocates(node) for node in walk(nodes))


def allocates(node: Stmt) -> bool:
    """Whether this node itself takes temporary memory."""
    takes = isinstance(node, Op) and node.name in ("make", "list", "fill", "copy", "append", "insert")
    return takes and not node.keep  # type: ignore[union-attr]


def root(place: Expr) -> Variable | None:
    """The variable that a chain of fields and indexes starts from."""
    while isinstance(place, Op) and place.name in ("field", "index", "item", "same"):
        place = place.args[0]
    return place.variable if isinstance(place, Var) else None
