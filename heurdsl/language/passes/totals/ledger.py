"""One total that is kept up to date: before a write, the rounds that read the cell are taken out of it, and
afterwards they are put back.

A round may fault in a partial state, or be too large to add safely. Then it is only counted, and while any
is, the total is not trusted: the loop runs instead, and faults or not as it always did.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from heurdsl.base.stack import with_room
from heurdsl.language import values
from heurdsl.language.passes.building import (
    arithmetic,
    compared,
    free_variables,
    rebuilt,
    rebuilt_statement,
    rewritten,
)
from heurdsl.language.passes.totals.footprint import Footprint, one_round
from heurdsl.language.passes.totals.index import Index
from heurdsl.language.passes.totals.paths import ITEM, Path, Shapes, Unkeepable, Write
from heurdsl.model import types as t
from heurdsl.model.spec import Alphabet
from heurdsl.model.tree import (
    Assign,
    Attempt,
    Const,
    Expr,
    Function,
    If,
    Let,
    Level,
    Op,
    Opcode,
    Stmt,
    Sum,
    Var,
    Variable,
    block,
    is_cheap,
    nest,
    reads_state,
    test,
    var,
    walk,
    whole,
)

_LARGEST: dict[t.Type, float] = {t.INT: 1 << 40, t.FLOAT: 1e15}  # of one round
_FOR_GOOD = 1 << 50  # so many uncounted rounds that the total is never trusted
_Key = tuple[Variable, tuple[int, ...], tuple[int, ...]]


class Ledger:
    """Adds `item` over `levels` into `target`, and counts in `uncounted` the rounds that it cannot add."""

    def __init__(
        self, shapes: Shapes, levels: Sequence[Level], item: Expr, target: Expr, uncounted: Var
    ) -> None:
        self._shapes, self._levels, self._item, self._uncounted = shapes, levels, item, uncounted
        self.footprint = Footprint(shapes, levels, item)
        self._indexes: dict[_Key, Index] = {}
        self._quick: dict[tuple[Variable, tuple[int, ...]], Function] = {}
        self._sign = var(Variable("", t.INT), item.span)
        self._addition = self._adding(target)
        parameters = [self._sign.variable, *(level.index for level in levels)]
        body = one_round(levels, self._addition, guarded=len(levels) == 1)
        self._update = Function("", parameters, t.NOTHING, body, changes=True)
        self.places = sum(any(self.around(write)) for write in shapes.writes)  # at which it is corrected

    def around(self, write: Write) -> tuple[list[Stmt], list[Stmt]]:
        """The code before and after a write."""
        footprint, path = self.footprint, write.path
        seen = [read.path for read in footprint.reads if read.sees(write)]
        growing = footprint.growing
        if growing and path.leads_to(growing):
            axis = len(growing.steps)
            own = all(len(each.steps) > axis and footprint.is_counter(each.indexes[axis]) for each in seen)
            if not (write.appends and path == growing and own):
                raise Unkeepable
            level = self._levels[0]
            return [], [self._add(1, [block(level.setup, arithmetic(Opcode.OFFSET, level.count, -1))])]
        if not seen:
            return [], []
        axes = [axis for axis in range(len(path.steps)) if self._tells_rounds(path, axis, seen)]
        for axis in axes:
            if (index := path.indexes[axis]) and all(
                footprint.is_counter(each.indexes[axis]) for each in seen
            ):
                return [self._add(-1, [index])], [self._add(1, [index])]
        axes = [axis for axis in axes if self._shapes.is_fixed(path.prefix(axis))]
        if growing or not axes:
            raise Unkeepable
        key = (path.variable, path.steps, tuple(axes))
        if key not in self._indexes:
            self._indexes[key] = Index(self._shapes, self._levels, self._item, write, axes)
        each_round = self._indexes[key].each_round
        if write.cell and (quick := self._given_the_cell(write, len(axes))):
            lets: list[Let] = []
            old, new = (values.hold(replace(write.cell), lets) for _ in range(2))
            both = each_round(
                path, lambda at: [self._add(-1, [*at, old], quick), self._add(1, [*at, new], quick)]
            )
            return [lets[0]], [lets[1], *both]
        return each_round(path, lambda at: [self._add(-1, at)]), each_round(
            path, lambda at: [self._add(1, at)]
        )

    def _given_the_cell(self, write: Write, axes: int) -> Function | None:
        """Where each round reads just one cell of the array: the update that is told the cell's value. The
        old and the new round are then worked out side by side, and neither looks the cell up."""
        seen = [read for read in self.footprint.reads if read.sees(write)]
        meanings, key = {read.meaning for read in seen}, (write.path.variable, write.path.steps)
        if write.cell is None or axes < write.path.steps.count(ITEM) or len(meanings) > 1 or None in meanings:
            return None
        if key not in self._quick:
            value, cells = Variable("", write.cell.type), {read.cell for read in seen}
            whole_round = block(one_round(self._levels, self._addition), self._sign)
            given = rewritten(
                whole_round, lambda node: Var(node.type, node.span, value) if node in cells else None
            )
            self._quick[key] = replace(
                self._update, parameters=[*self._update.parameters, value], body=[given]
            )
        return self._quick[key]

    def gathered(self, alphabet: Alphabet) -> Alphabet:
        """If `apply` corrects one round again and again, do that once, around all of it."""
        updates = (self._update, *self._quick.values())
        tests = {node: node.test for node in walk(alphabet.apply, calls=True) if isinstance(node, If)}
        found = {
            node: call
            for node, call in tests.items()
            if isinstance(call, Attempt) and call.function in updates
        }
        counters = [arg for call in found.values() for arg in call.args[1:]]
        named = {each.variable if isinstance(each, Var) else None for each in counters}
        is_early = len(named) == 1 and named <= {let.variable for let in alphabet.lets}
        if len(found) <= 2 or len(self._levels) > 1 or not is_early:
            return alphabet

        def without(nodes: Sequence[Stmt]) -> list[Stmt]:
            return [rebuilt_statement(node, inside, without) for node in nodes if node not in found]

        def inside(node: Expr) -> Expr:
            return with_room(rebuilt, node, inside, without)

        before, after = (self._add(sign, counters[:1]) for sign in (-1, 1))
        return replace(alphabet, apply=[before, *without(alphabet.apply), after])

    def start(self) -> list[Stmt]:
        """Add every round of the first state."""
        span, levels = self._item.span, self.footprint.levels
        body = nest(levels, [self._add(1, [var(level.index, span) for level in levels])])
        done = Attempt(t.BOOL, span, Function("", [], t.NOTHING, body, changes=True), [])
        sound = test(Opcode.AND, *(index.exists() for index in self._indexes.values()), done)
        return [If(sound, [], [self._count(_FOR_GOOD)])]

    def _tells_rounds(self, path: Path, axis: int, seen: list[Path]) -> bool:
        """Whether the index at this step is known at the write and at every read, and means the same cell."""
        items = path.prefix(axis)
        is_known = all(len(each.steps) > axis and each.indexes[axis] for each in (path, *seen))
        return is_known and (self._shapes.keeps_length(items) or items == self.footprint.growing)

    def _add(self, sign: int, args: Sequence[Expr], update: Function | None = None) -> Stmt:
        span = self._item.span
        return If(
            Attempt(t.BOOL, span, update or self._update, [whole(sign, span), *args]), [], [self._count(sign)]
        )

    def _count(self, rounds: int) -> Stmt:
        return Assign(self._uncounted, arithmetic(Opcode.OFFSET, self._uncounted, rounds))

    def _adding(self, target: Expr) -> list[Stmt]:
        span, type_, lets = self._item.span, target.type, list[Let]()
        sign, term = self._sign, values.hold(values.convert(self._item, type_), lets)
        size = Op(type_, span, Opcode.ABS, [term])
        too_large = If(
            test(Opcode.GREATER, size, Const(type_, span, _LARGEST[type_])), [values.fail("", span)]
        )
        change = Op(type_, span, Opcode.MULTIPLY, [values.convert(sign, type_), term])
        add: Stmt = Assign(
            target, Op(type_, span, Opcode.ADD if type_ == t.FLOAT else Opcode.OFFSET, [target, change])
        )
        if not isinstance(target, Var):  # another total reads it, and would be corrected for nothing
            add = If(compared(Opcode.UNEQUAL, term, 0), [add])
        return [*lets, too_large, add]


class Total:
    """A sum over rows, with its hidden state. A sum in its rounds is kept too, in a cell for each round."""

    def __init__(self, shapes: Shapes, levels: Sequence[Level], item: Expr, loops: bool) -> None:
        """Without `loops`, it is refused if a round would still take a loop."""
        self._shapes, self._span = shapes, item.span
        self.states: list[Let] = []
        self.inner: list[Ledger] = []
        self._cells: dict[Expr, Expr | None] = {}
        self.value = self._state(
            Const(t.FLOAT, item.span, 0.0) if item.type == t.FLOAT else whole(0, item.span)
        )
        self._uncounted = var(Variable("", t.INT, "state", "state"), item.span)
        self._levels = levels = [self._with_constants(levels[0]), *levels[1:]]
        self._outline = Footprint(shapes, levels, whole(0, item.span))
        self.outer = Ledger(shapes, levels, rewritten(item, self._cell_for), self.value, self._uncounted)
        listed_anew = not is_cheap([let for level in levels for let in level.setup])
        if not loops and (listed_anew or self.outer.footprint.has_loops):
            raise Unkeepable
        start = [each for ledger in (*self.inner, self.outer) for each in ledger.start()]
        first = block([Assign(self._uncounted, whole(0, item.span)), *start], self._uncounted)
        self.states.append(Let(self._uncounted.variable, first))

    def is_trusted(self) -> Expr:
        return compared(Opcode.EQUAL, self._uncounted, 0)

    def _state(self, value: Expr) -> Var:
        self.states.append(Let(Variable("", value.type, "state", "state"), values.stored(value, "state")))
        return var(self.states[-1].variable, self._span)

    def _with_constants(self, level: Level) -> Level:
        """A list that is made from the data to be looped over is made once."""

        def made_once(let: Let) -> Let:
            if (
                is_cheap([let])
                or any(each.role == "local" for each in free_variables([let.value]))
                or reads_state([let])
            ):
                return let
            return Let(let.variable, self._shapes.constant(values.stored(let.value, "state")))

        return replace(level, setup=[*map(made_once, level.setup)])

    def _cell_for(self, node: Expr) -> Expr | None:
        if not isinstance(node, Sum) or node.type == t.FLOAT:
            return None
        if node.value not in self._cells:  # a rule's test and its amount share their sums
            self._cells[node.value] = self._keep_inner(node)
        cell = self._cells[node.value]
        return cell and values.convert(cell, node.type)

    def _keep_inner(self, node: Sum) -> Expr | None:
        levels, outline = self._levels, self._outline
        own = {each for level in levels for each in (level.index, *(let.variable for let in level.bindings))}
        is_static = all(len(a.filters) == len(b.filters) for a, b in zip(levels, outline.levels, strict=True))
        if (
            outline.growing
            or not is_static
            or any(each.role == "local" for each in free_variables([node]) - own)
        ):
            return None
        zeros = _zeros(outline.levels)
        cell: Expr = var(variable := Variable("", zeros.type, "state", "state"), self._span)
        path = Path(variable)
        for level in levels:
            assert isinstance(cell.type, t.List)
            counter = var(level.index, self._span)
            cell, path = (
                values.part(cell, cell.type.item, self._span, Opcode.INDEX, counter),
                path.then(ITEM, counter),
            )
        try:
            ledger = Ledger(self._shapes, [*levels, *node.levels], node.item, cell, self._uncounted)
        except Unkeepable:
            return None
        if not ledger.footprint.reads or ledger.footprint.has_loops:
            return None
        self.inner.append(ledger)
        self.states.append(Let(variable, values.stored(zeros, "state")))
        self._shapes.add_state(self.states[-1])
        self._shapes.writes.append(Write(path))
        return cell


def _zeros(levels: Sequence[Level]) -> Expr:
    """Lists in lists, with a 0 at the counters of each round."""
    level, span = levels[0], levels[0].count.span
    if len(levels) == 1:
        size = arithmetic(Opcode.MAX, level.count, 0)
        return block(level.setup, Op(t.List(t.INT), span, Opcode.FILL, [size, whole(0, span)]))
    inside = _zeros(levels[1:])
    if level.filters:
        nothing = Op(inside.type, span, Opcode.LIST, [])
        inside = Op(inside.type, span, Opcode.IF, [test(Opcode.AND, *level.filters), inside, nothing])
    return values.tabulate([*level.setup], level.index, level.count, block(level.bindings, inside), span)
