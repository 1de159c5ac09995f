"""Typed expressions and statements: the small core that the checker reduces the language to."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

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


class Opcode(StrEnum):
    """The primitive operations. Each value is how messages write it."""

    # Numbers. Overflow, NaN and division by zero are faults.
    ADD = "+"
    SUBTRACT = "-"
    MULTIPLY = "*"
    DIVIDE = "/"
    FLOOR_DIVIDE = "//"
    MODULO = "%"
    POWER = "**"
    SHIFT_LEFT = "<<"
    SHIFT_RIGHT = ">>"
    BIT_AND = "&"
    BIT_OR = "|"
    BIT_XOR = "^"
    NEGATE = "neg"
    ABS = "abs"
    MIN = "min"
    MAX = "max"
    FLOAT = "float"
    INT = "int"
    FLOOR = "floor"
    CEIL = "ceil"
    ROUND = "round"
    SQRT = "sqrt"
    EXP = "exp"
    LOG = "log"
    SIN = "sin"
    COS = "cos"
    TAN = "tan"
    ASIN = "asin"
    ACOS = "acos"
    ATAN = "atan"
    ATAN2 = "atan2"
    OFFSET = "offset"  # an addition that cannot overflow
    MIX = "mix"  # two ids folded into one
    APART = "apart"  # the distance between two floats, capped at `FAR`
    FINITE = "finite"  # refuses infinity
    # Truth. `AND`, `OR` and `IF` skip the arguments that they don't need.
    LESS = "<"
    AT_MOST = "<="
    GREATER = ">"
    AT_LEAST = ">="
    EQUAL = "=="
    UNEQUAL = "!="
    NOT = "not"
    AND = "and"
    OR = "or"
    IF = "if"
    # Records, tables and matrices.
    MAKE = "make"
    FIELD = "field"  # its number is in `detail`
    ROW = "row"
    COLUMN = "column"  # the table's and the column's names are in `detail`
    CELL = "cell"
    EXTENT = "extent"  # the axis is in `detail`
    # Lists.
    LIST = "list"
    FILL = "fill"
    LEN = "len"
    INDEX = "index"
    ITEM = "item"  # at an index that is known to be good
    APPEND = "append"
    INSERT = "insert"
    POP = "pop"
    CLEAR = "clear"
    MARK = "mark"  # sets a bit
    # Any value.
    SAME = "same"  # changes the type alone; a text becomes its rank
    COPY = "copy"  # deep
    FAIL = "fail"  # the message is in `detail`


@dataclass(eq=False)
class Op(Expr):
    """A primitive operation. Arguments are evaluated in order."""

    name: Opcode
    args: Sequence[Expr]
    detail: int | str | tuple[str, str] | None = None
    keep: bool = False  # what it allocates belongs to the state

    @property
    def number(self) -> int:
        """Of a `FIELD`, or of the axis of an `EXTENT`."""
        assert isinstance(self.detail, int)
        return self.detail

    @property
    def column(self) -> tuple[str, str]:
        """The table and the column that a `COLUMN` reads."""
        assert isinstance(self.detail, tuple)
        return self.detail


FAR = 1e18
CHANGES = (Opcode.APPEND, Opcode.INSERT, Opcode.POP, Opcode.CLEAR, Opcode.MARK)
PARTS = (Opcode.FIELD, Opcode.INDEX, Opcode.ITEM, Opcode.SAME)  # these give a view of their first argument
_ALLOCATING = (Opcode.MAKE, Opcode.LIST, Opcode.FILL, Opcode.COPY, Opcode.APPEND, Opcode.INSERT)
COMPARISONS = (Opcode.LESS, Opcode.AT_MOST, Opcode.GREATER, Opcode.AT_LEAST, Opcode.EQUAL, Opcode.UNEQUAL)


@dataclass(eq=False)
class Function:
    name: str
    parameters: list[Variable]
    result: Type | None = None
    body: list[Stmt] = field(default_factory=list)
    origin: Origin | None = None  # of the result
    recursive: bool = False
    inline: bool = False  # its one line is checked again in place of each call
    seldom: bool = False  # it runs so seldom that it is not worth optimising
    changes: bool = False  # a function of the spec's own whose body changes the state


@dataclass(eq=False)
class Call(Expr):
    function: Function
    args: Sequence[Expr]


@dataclass(eq=False)
class Attempt(Call):
    """A call of a function that has no result and does not call itself. Its value is whether the function
    came to its end: a fault of the spec goes no further than this."""


@dataclass(eq=False)
class Block(Expr):
    body: Sequence[Stmt]
    value: Expr


@dataclass(eq=False)
class Sum(Block):
    """A block that adds up `item` over `levels`, and says so for the passes."""

    levels: Sequence[Level]
    item: Expr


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
    brief: bool = False  # the compiler's own, which ends whatever the state


@dataclass(eq=False)
class Jump:
    kind: str  # break or continue


@dataclass(eq=False)
class Return:
    value: Expr  # in a function with no result, a `Const` of the type `NOTHING`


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


def test(name: Opcode, *args: Expr) -> Op:
    return Op(BOOL, args[0].span, name, args)


def block(body: Sequence[Stmt], value: Expr, span: Span | None = None) -> Expr:
    return Block(value.type, span or value.span, body, value, origin=value.origin) if body else value


def exists(over: Sequence[Level], holds: Expr, span: Span) -> Expr:
    """Whether `holds` is true in some round of the levels."""
    found = var(Variable("", BOOL), span)
    body: list[Stmt] = [If(holds, [Assign(found, Const(BOOL, span, True)), Jump("break")])]
    for each in reversed(over[1:]):
        body = [*nest([each], body), If(found, [Jump("break")])]
    return block([Let(found.variable, Const(BOOL, span, False)), *nest(over[:1], body)], found)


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


def reads_state(nodes: Iterable[Stmt]) -> bool:
    return any(each.role in ("state", "derived", "step") for each in reads(nodes))


def is_cheap(nodes: Iterable[Stmt]) -> bool:
    """Whether these take a fixed, short time."""
    return not any(isinstance(node, For | While | Call) or allocates(node) for node in walk(nodes))


def allocates(node: Stmt) -> bool:
    """Whether this node itself takes temporary memory."""
    return isinstance(node, Op) and node.name in _ALLOCATING and not node.keep


def root(place: Expr) -> Variable | None:
    """The variable that a chain of fields and indexes starts from."""
    while isinstance(place, Op) and place.name in PARTS:
        place = place.args[0]
    return place.variable if isinstance(place, Var) else None
