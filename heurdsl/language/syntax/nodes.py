"""The syntax tree: a spec as it is written, with no name resolved. Types are written as expressions."""

from __future__ import annotations

import dataclasses
import typing
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from heurdsl.model.source import Span


class Word(str):
    """A name, keyword or operator, or the text in a pair of quotes, with its place."""

    span: Span

    @classmethod
    def at(cls, text: str, span: Span) -> Word:
        word = cls(text)
        word.span = span
        return word


@dataclass(eq=False)
class Node:
    span: Span


# Expressions


@dataclass(eq=False)
class Name(Node):
    word: Word


@dataclass(eq=False)
class Literal(Node):
    kind: typing.Literal["int", "float", "time", "duration", "text", "bool"]
    text: str  # without quotes and escapes


@dataclass(eq=False)
class Binary(Node):
    left: Expr
    operator: Word
    right: Expr


@dataclass(eq=False)
class Unary(Node):
    operator: Word
    operand: Expr


@dataclass(eq=False)
class Logic(Node):
    operator: typing.Literal["and", "or", "not"]
    operands: list[Expr]


@dataclass(eq=False)
class Compare(Node):
    """`a < b <= c` has three operands and two operators."""

    operands: list[Expr]
    operators: list[str]


@dataclass(eq=False)
class Choice(Node):
    yes: Expr
    test: Expr
    no: Expr


@dataclass(eq=False)
class Attribute(Node):
    owner: Expr
    name: Word


@dataclass(eq=False)
class Slice(Node):
    low: Expr | None
    high: Expr | None


@dataclass(eq=False)
class Index(Node):
    owner: Expr
    subscripts: list[Expr]


@dataclass(eq=False)
class Keyword(Node):
    name: Word
    value: Expr


@dataclass(eq=False)
class Call(Node):
    callee: Expr
    args: list[Expr]


@dataclass(eq=False)
class Tuple(Node):
    items: list[Expr]


@dataclass(eq=False)
class Items(Node):
    """`[a, b]` or `{a, b}`."""

    items: list[Expr]
    is_set: bool


@dataclass(eq=False)
class Pair(Node):
    key: Expr
    value: Expr


@dataclass(eq=False)
class Pairs(Node):
    """`{a: b, c: d}`: an output row or a map."""

    pairs: list[Pair]


@dataclass(eq=False)
class Names(Node):
    """What `let` and `for` bind: `a`, or `a, (b, c)`."""

    targets: list[Word | Names]

    def words(self) -> list[Word]:
        return [
            word for each in self.targets for word in ([each] if isinstance(each, Word) else each.words())
        ]


@dataclass(eq=False)
class Domain(Node):
    """`names in values if filter ...`"""

    names: Names
    values: Expr
    filters: list[Expr]


@dataclass(eq=False)
class Generator(Node):
    item: Expr
    domains: list[Domain]


@dataclass(eq=False)
class Comprehension(Node):
    generator: Generator
    is_set: bool


@dataclass(eq=False)
class MapComprehension(Node):
    pair: Pair
    domains: list[Domain]


Expr = (
    Name | Literal | Binary | Unary | Logic | Compare | Choice | Attribute | Index | Slice | Call | Keyword
) | (Tuple | Items | Pairs | Generator | Comprehension | MapComprehension)


# Statements


@dataclass(eq=False)
class Block(Node):
    statements: list[Statement]


@dataclass(eq=False)
class Let(Node):
    names: Names
    type: Expr | None
    value: Expr


@dataclass(eq=False)
class Assign(Node):
    target: Expr
    value: Expr


@dataclass(eq=False)
class Update(Node):
    target: Expr
    operator: str  # without its `=`
    value: Expr


@dataclass(eq=False)
class If(Node):
    test: Expr
    then: Block
    otherwise: Block | If | None


@dataclass(eq=False)
class For(Node):
    names: Names
    values: Expr
    body: Block


@dataclass(eq=False)
class While(Node):
    test: Expr
    body: Block


@dataclass(eq=False)
class Return(Node):
    value: Expr | None


@dataclass(eq=False)
class Jump(Node):
    word: Word


@dataclass(eq=False)
class Effect(Node):
    value: Expr


Statement = Let | Assign | Update | If | For | While | Return | Jump | Effect


# Declarations, and the clauses of an alphabet


@dataclass(eq=False)
class Problem(Node):
    name: Word


@dataclass(eq=False)
class Data(Node):
    paths: list[Word]


@dataclass(eq=False)
class Input(Node):
    name: Word
    type: Expr
    default: Expr | None


@dataclass(eq=False)
class Field(Node):
    name: Word
    type: Expr
    default: Expr | None


@dataclass(eq=False)
class TableInput(Node):
    name: Word
    type: Expr  # `table` or `table[size]`
    fields: list[Field]
    order: list[Word]


@dataclass(eq=False)
class Param(Node):
    name: Word
    type: Expr | None
    default: Expr


@dataclass(eq=False)
class Record(Node):
    name: Word
    fields: list[Field]


@dataclass(eq=False)
class State(Node):
    name: Word
    type: Expr | None
    value: Expr


@dataclass(eq=False)
class Parameter(Node):
    name: Word
    type: Expr | None


@dataclass(eq=False)
class Function(Node):
    name: Word
    parameters: list[Parameter]
    result: Expr | None
    body: Block | Expr


@dataclass(eq=False)
class Phase(Node):
    value: Expr


@dataclass(eq=False)
class Rule(Node):
    name: Word | None
    condition: Expr
    domains: list[Domain]


class Feasible(Rule):
    pass


class Require(Rule):
    pass


class Check(Rule):
    pass


@dataclass(eq=False)
class Prefer(Rule):
    weight: Expr | None


@dataclass(eq=False)
class Heuristic(Node):
    scaled: bool
    name: Word | None
    value: Expr
    phase: Phase | None


@dataclass(eq=False)
class Apply(Node):
    body: Block


Clause = Let | Feasible | Heuristic | Phase | Apply


@dataclass(eq=False)
class Alphabet(Node):
    name: Word
    domains: list[Domain]
    key: Expr | None  # after `as`
    once: Word | None
    clauses: list[Clause]


@dataclass(eq=False)
class Complete(Node):
    condition: Expr


@dataclass(eq=False)
class Objective(Node):
    name: Word | None
    value: Expr


@dataclass(eq=False)
class Goal(Node):
    sense: typing.Literal["minimize", "maximize"]
    objectives: list[Objective]


@dataclass(eq=False)
class Bound(Node):
    side: Word  # lower or upper
    values: list[Expr]


@dataclass(eq=False)
class Bounds(Node):
    bounds: list[Bound]


@dataclass(eq=False)
class Output(Node):
    name: Word
    rows: Expr


@dataclass(eq=False)
class Picture(Node):
    kind: Word
    output: Word
    roles: list[Keyword]


Definition = Input | TableInput | Param | Record | State | Let | Function  # these give names
Declaration = Definition | (
    Problem | Data | Phase | Alphabet | Complete | Require | Prefer | Check | Goal | Bounds | Output | Picture
)


def children(node: Node) -> list[Node]:
    values = [getattr(node, field.name) for field in dataclasses.fields(node)]
    flat = [each for value in values for each in (value if isinstance(value, list) else [value])]
    return [each for each in flat if isinstance(each, Node)]


def walk(nodes: Iterable[Node]) -> Iterator[Node]:
    """Each node, before its children."""
    stack = list(nodes)[::-1]
    while stack:
        yield (node := stack.pop())
        stack += reversed(children(node))


def is_empty(node: Node) -> bool:
    """Whether this is `[]`, `{}` or only made of them, so that its type has to come from its place."""
    return isinstance(node, Items) and all(map(is_empty, node.items))


def word_of(node: Node | None) -> Word | None:
    return node.word if isinstance(node, Name) else None
