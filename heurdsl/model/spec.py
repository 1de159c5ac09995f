"""The typed model: a checked spec. Nothing after the checker looks at syntax."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from heurdsl.base.errors import Diagnostic
from heurdsl.model.inputs import Input, Scalar
from heurdsl.model.source import Source, Span
from heurdsl.model.tree import (
    Assign,
    Const,
    Expr,
    If,
    Let,
    Level,
    Op,
    Opcode,
    Stmt,
    Variable,
    block,
    nest,
    reads,
    var,
)
from heurdsl.model.types import FLOAT, Type

PictureKind = Literal["gantt", "paths", "loops", "grid"]


@dataclass
class Rule:
    """A `feasible`, `require` or `check`: `test` must hold for every round of `levels`."""

    name: str
    levels: list[Level]
    test: Expr
    miss: Expr  # how far a false `test` is from true: a positive float
    total: Expr | None = None  # `miss` over all failing rounds, where a pass has found a quicker way to it

    def parts(self) -> list[Stmt]:
        return [*(part for level in self.levels for part in level.parts()), self.test]


@dataclass
class Preference:
    """A `prefer`: a rule that may fail, at a cost. Where it does, `cost` is `amount` times the weight."""

    rule: Rule
    amount: Expr
    cost: Expr


@dataclass
class Name:
    """A phase, or what names a symbol: its parts for people, folded into one number for genes."""

    parts: list[Expr]
    code: Expr


@dataclass
class Heuristic:
    h: Expr
    phase: Name | None = None
    scaled: bool = False
    # The later parts of a tuple, as floats. After `specialise`, every alphabet has equally many.
    ties: list[Expr] = field(default_factory=list)


@dataclass
class Alphabet:
    name: str
    levels: list[Level]
    key: Name
    lets: list[Let] = field(default_factory=list)  # each is evaluated when a clause first mentions it
    rules: list[Rule] = field(default_factory=list)
    heuristics: dict[str | None, Heuristic] = field(default_factory=dict)
    apply: list[Stmt] = field(default_factory=list)
    renamed: bool = False  # named with `as`
    fixed: bool = False  # the same position always holds the same symbol
    used: Variable | None = None  # for a `once` over one fixed domain: a bit for each position

    @property
    def heuristic(self) -> Heuristic:
        """The one in force, once `specialise` has chosen."""
        return self.heuristics[None]

    def listing(self) -> list[Stmt]:
        """What is evaluated to tell which symbols are feasible."""
        parts = [part for level in self.levels for part in level.parts()]
        return [*parts, self.key.code, *(part for rule in self.rules for part in rule.parts())]

    def needs(self, nodes: Iterable[Stmt], done: set[Variable]) -> list[Let]:
        """The lets to evaluate before `nodes`, apart from those in `done`, which grows."""
        pending = needed([let for let in self.lets if let.variable not in done], nodes)
        done.update(let.variable for let in pending)
        return pending


@dataclass
class Objective:
    value: Expr
    sense: Literal["minimize", "maximize"]
    name: str = ""


@dataclass
class Picture:
    kind: PictureKind
    table: str
    roles: dict[str, str]
    via: Expr | None


@dataclass
class Model:
    source: Source
    name: str = ""
    data: list[str] = field(default_factory=list)
    inputs: dict[Variable, Input] = field(default_factory=dict)
    texts: set[str] = field(default_factory=set)  # those that the spec writes out
    columns: dict[str, dict[str, Type]] = field(default_factory=dict)  # of each input table
    params: dict[Variable, Scalar] = field(default_factory=dict)
    # Each of these three is in an order that it can be evaluated in.
    constants: list[Let] = field(default_factory=list)
    states: list[Let] = field(default_factory=list)
    derived: list[Let] = field(default_factory=list)  # top-level lets that depend on the state
    checks: list[Rule] = field(default_factory=list)
    phase: Name | None = None  # where it is the same for every candidate; its code is a derived value
    alphabets: list[Alphabet] = field(default_factory=list)
    heuristics: list[str] = field(default_factory=list)
    complete: Expr | None = None
    requires: list[Rule] = field(default_factory=list)
    preferences: list[Preference] = field(default_factory=list)
    objectives: list[Objective] = field(default_factory=list)
    # Bounds on the first objectives. For `minimize`, the lower bound is the hopeful one.
    hopeful: list[Expr] = field(default_factory=list)
    assured: list[Expr] = field(default_factory=list)
    guide: Expr | None = None  # the first objective or its bound, where that is cheap to know at every step
    suspects: Expr | None = None  # a list of the ids that the failing rounds of rules are about
    outputs: dict[str, Expr] = field(default_factory=dict)
    pictures: list[Picture] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
    span: Span = field(default=Span(0, 1))  # of the first alphabet, for faults of the search as a whole

    def reports(self) -> list[Expr]:
        return [*self.outputs.values(), *(p.via for p in self.pictures if p.via)]


def needed(lets: list[Let], nodes: Iterable[Stmt]) -> list[Let]:
    """Those of `lets` that `nodes` read, directly or through one another, in their order."""
    wanted, found = reads(nodes), []
    for let in reversed(lets):
        if let.variable in wanted:
            wanted |= reads([let])
            found.append(let)
    return found[::-1]


def total_miss(rules: Sequence[Rule]) -> Expr:
    span = rules[0].test.span
    total = var(Variable("", FLOAT), span)
    body: list[Stmt] = [Let(total.variable, Const(FLOAT, span, 0.0))]
    for rule in rules:
        add = Assign(total, Op(FLOAT, span, Opcode.ADD, [total, rule.total or rule.miss]))
        body += [add] if rule.total else nest(rule.levels, [If(rule.test, [], [add])])
    return block(body, total)


def mix(a: int, b: int) -> int:
    """The `mix` primitive: two ids folded into one, wrapping at 64 bits."""
    return (a * MIX + b + (1 << 63)) % (1 << 64) - (1 << 63)


MIX = 0x2545F4914F6CDD1D
