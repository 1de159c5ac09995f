"""Finds the sums of a model that are worth keeping, and gives the model its guides."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import replace

from heurdsl.language import values
from heurdsl.language.misses import amount
from heurdsl.language.passes.building import free_variables, rewritten, seldom
from heurdsl.language.passes.totals.ledger import Ledger, Total
from heurdsl.language.passes.totals.paths import Shapes, Unkeepable, Write
from heurdsl.language.passes.totals.writes import surround, writes_of
from heurdsl.model import types as t
from heurdsl.model.spec import Model, Rule, needed, total_miss
from heurdsl.model.tree import (
    Block,
    Const,
    Expr,
    Let,
    Level,
    Op,
    Opcode,
    Stmt,
    Sum,
    Var,
    Variable,
    is_cheap,
    reads_state,
    var,
    walk,
    whole,
)

_MOST_NODES = 20_000  # that the bookkeeping may add to a spec


def keep_totals(model: Model) -> None:
    """It replaces the model's lists rather than changing them, as other models share them."""
    keeper = _Keeper(model)
    model.derived = [*model.derived]
    model.hopeful = [*map(keeper.guiding, model.hopeful[:1]), *map(keeper.exact, model.hopeful[1:])]
    model.objectives = [
        replace(each, value=(keeper.exact if number else keeper.guiding)(each.value))
        for number, each in enumerate(model.objectives)
    ]
    model.requires = [*map(keeper.rule, model.requires)]
    keeper.install()


class _Keeper:
    def __init__(self, model: Model) -> None:
        self.model, self.totals = model, list[Total]()
        self._running: dict[Expr, Expr] = {}  # for each sum that is kept, its hidden variable
        self._done: set[Variable] = set()  # the derived values whose sums have been seen to
        self._sums: dict[Expr, Expr | None] = {}
        self._estimates: dict[Variable, Expr] = {}
        self._soft = {each.cost for each in model.preferences}
        self._floats, self._nodes = False, 0

    @functools.cached_property
    def _shapes(self) -> Shapes:
        return Shapes(self.model.states, writes_of(self.model), self.model.span)

    def guiding(self, value: Expr) -> Expr:
        """Like `exact`. The first such value that is cheap to know at every step becomes the guide."""
        self._floats = self.model.guide is None  # they drift as they are corrected, so they only guide
        value = estimate = self.exact(value)
        self._floats = False
        if isinstance(estimate, Op) and estimate.name in (Opcode.CEIL, Opcode.FLOOR):
            estimate = estimate.args[0]  # finer before it is rounded
        if self.model.guide is None and (cheap := self._estimate(estimate)):
            self.model.guide = self.derived(values.convert(cheap, t.FLOAT))
        return value

    def exact(self, value: Expr) -> Expr:
        """The same value, with its sums, and those of the derived values that it reads, kept."""
        for let in needed(self.model.derived, [value]):
            if let.variable not in self._done:
                self._done.add(let.variable)
                at = self.model.derived.index(let)
                self.model.derived[at] = Let(let.variable, rewritten(let.value, self._kept))
        return rewritten(value, self._kept)

    def rule(self, rule: Rule) -> Rule:
        span = rule.test.span
        if not rule.levels:
            quick = self.exact(values.either(rule.test, Const(t.FLOAT, span, 0.0), rule.miss, span))
            return replace(rule, total=quick)
        missed = values.either(rule.test, whole(0, span), amount(rule.test), span)
        total = self._total(rule.levels, missed, loops=False) if missed.type != t.FLOAT else None
        if total is None:
            return rule
        kept = values.convert(total.value, t.FLOAT)
        return replace(rule, total=values.either(total.is_trusted(), kept, seldom(total_miss([rule])), span))

    def derived(self, value: Expr) -> Var:
        self.model.derived.append(Let(Variable("", value.type, "derived", value.origin), value))
        self._done.add(self.model.derived[-1].variable)
        return var(self.model.derived[-1].variable, value.span)

    def install(self) -> None:
        model, added = self.model, list[Stmt]()
        if not self.totals:
            return
        # The outer sums read the inner ones' cells, so they go round the code that keeps those.
        for ledgers in (
            [each for total in self.totals for each in total.inner],
            [each.outer for each in self.totals],
        ):
            if ledgers:
                watched = {read.path.variable for each in ledgers for read in each.footprint.reads}
                watched |= {each.footprint.growing.variable for each in ledgers if each.footprint.growing}
                surround(model, watched, functools.partial(_around, ledgers))
        for total in self.totals:
            model.alphabets = [*map(total.outer.gathered, model.alphabets)]
        states = [let for total in self.totals for let in total.states]
        added += [*states, *(node for alphabet in model.alphabets for node in alphabet.apply)]
        model.states = [*model.states, *states]
        model.constants = [*model.constants, *needed(self._shapes.constants, added)]

    def _kept(self, node: Expr) -> Expr | None:
        if not isinstance(node, Sum) or any(each.role == "local" for each in free_variables([node])):
            return None
        if node.value not in self._sums:
            self._sums[node.value] = self._kept_sum(node)
        return self._sums[node.value]

    def _kept_sum(self, node: Sum) -> Expr | None:
        if node.type == t.FLOAT and not self._floats:
            return None
        is_soft = any(each in self._soft for each in walk([node.item]))
        total = self._total(node.levels, node.item, loops=is_soft)
        if total is None:
            return None
        running = values.convert(total.value, node.type)
        exact: Expr = Block(node.type, node.span, [], node)
        if node.type != t.FLOAT:
            exact = Op(node.type, node.span, Opcode.IF, [total.is_trusted(), running, seldom(node)])
        self._running[exact] = running
        return exact

    def _total(self, levels: Sequence[Level], item: Expr, loops: bool) -> Total | None:
        if not reads_state([*(part for level in levels for part in level.parts()), item]):
            return None
        try:
            total = Total(self._shapes, levels, item, loops)
        except Unkeepable:
            return None
        places = sum(ledger.places for ledger in (*total.inner, total.outer))
        nodes = (2 * places + 2) * len([*walk([item], calls=True)])
        if self._nodes + nodes > _MOST_NODES:
            return None
        self._nodes += nodes
        self.totals.append(total)
        return total

    def _estimate(self, value: Expr) -> Expr | None:
        """`value` with the kept sums as they stand, trusted or not, if that is cheap."""

        def running(node: Expr) -> Expr | None:
            estimate = (
                self._estimates.get(node.variable) if isinstance(node, Var) else self._running.get(node)
            )
            return estimate and replace(estimate, type=node.type)

        for let in needed(self.model.derived, [value]):
            if (
                let.variable not in self._estimates
                and (quick := rewritten(let.value, running)) is not let.value
            ):
                self._estimates[let.variable] = self.derived(replace(quick, origin=let.variable.origin))
        value = rewritten(value, running)
        return value if is_cheap([value, *needed(self.model.derived, [value])]) else None


def _around(ledgers: list[Ledger], write: Write) -> tuple[list[Stmt], list[Stmt]]:
    codes = [ledger.around(write) for ledger in ledgers]
    return [each for code in codes for each in code[0]], [each for code in codes for each in code[1]]
