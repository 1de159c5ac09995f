"""An index from the cells of an array to the rounds that read them, made once from the data.

It is one list. It starts with a head for each cell; a head is 0, or the place of an entry; and an entry is
the place of the next one, followed by a round's counters. It is empty if it could not be made.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

from heurdsl.language import values
from heurdsl.language.passes.building import arithmetic, compared, is_below
from heurdsl.language.passes.totals.footprint import Footprint
from heurdsl.language.passes.totals.paths import Path, Read, Shapes, Write
from heurdsl.model import types as t
from heurdsl.model.tree import (
    Assign,
    Attempt,
    Call,
    Expr,
    For,
    Function,
    If,
    Let,
    Level,
    Op,
    Opcode,
    Stmt,
    Variable,
    While,
    block,
    nest,
    test,
    var,
    whole,
)

_MOST_WORDS = 8_000_000
_WORDS = t.List(t.INT)


class Index:
    def __init__(
        self, shapes: Shapes, levels: Sequence[Level], item: Expr, write: Write, axes: Sequence[int]
    ) -> None:
        """For the reads that see `write`. A cell is named by the indexes at the steps `axes` of its path."""
        self._write, self._axes, self._span = write, axes, item.span
        self._counters = [var(level.index, item.span) for level in levels]
        lists = [(write.path.variable, write.path.steps[:axis]) for axis in axes]
        self._widths = [shapes.extent(*each, Opcode.MAX) for each in lists]
        self._narrowest = [shapes.extent(*each, Opcode.MIN) for each in lists]
        self._draft = var(Variable("", _WORDS, origin="state"), item.span)
        self._enter = self._entering()
        self.words = shapes.constant(self._made(Footprint(shapes, levels, item, self._at_read)))

    def each_round(self, path: Path, visit: Callable[[Sequence[Expr]], list[Stmt]]) -> list[Stmt]:
        """`visit` with the counters of each round that reads the cell at `path`."""
        indexes, lets = self._indexes(path), list[Let]()
        entry = values.hold(values.item_at(self.words, self._cell(indexes)), lets)
        counters = [self._counter(self.words, entry, i) for i in range(len(self._counters))]
        step = [*visit(counters), Assign(entry, values.item_at(self.words, entry))]
        loop = While(compared(Opcode.UNEQUAL, entry, 0), step, brief=True)
        return [If(test(Opcode.AND, self.exists(), self._is_cell(indexes)), [*lets, loop])]

    def exists(self) -> Expr:
        return values.truth(self.words)

    def _indexes(self, path: Path) -> list[Expr]:
        return [index for axis in self._axes if (index := path.indexes[axis])]

    def _is_cell(self, indexes: Sequence[Expr]) -> Expr:
        return test(Opcode.AND, *map(is_below, indexes, self._widths))

    def _cell(self, indexes: Sequence[Expr]) -> Expr:
        cell = indexes[0]
        for index, width in zip(indexes[1:], self._widths[1:], strict=True):
            cell = arithmetic(Opcode.OFFSET, arithmetic(Opcode.MULTIPLY, cell, width), index)
        return cell

    def _counter(self, words: Expr, entry: Expr, number: int) -> Expr:
        return values.item_at(words, arithmetic(Opcode.OFFSET, entry, 1 + number))

    def _made(self, footprint: Footprint) -> Expr:
        draft, span = self._draft, self._span
        cells = reduce(lambda a, b: arithmetic(Opcode.MULTIPLY, a, b), self._widths)
        heads = For(Variable("", t.INT), cells, [values.append(draft, whole(0, span), span)])
        body = [self._within_limit(cells), heads, *nest(footprint.levels, footprint.program)]
        made = Attempt(t.BOOL, span, Function("", [draft.variable], t.NOTHING, body, seldom=True), [draft])
        start = Let(draft.variable, Op(_WORDS, span, Opcode.LIST, [], keep=True, origin="state"))
        return block([start, If(made, [], [Op(t.NOTHING, span, Opcode.CLEAR, [draft])])], draft)

    def _within_limit(self, words: Expr) -> Stmt:
        return If(compared(Opcode.GREATER, words, _MOST_WORDS), [values.fail("", self._span)])

    def _at_read(self, read: Read) -> list[Stmt]:
        if not read.sees(self._write):
            return []
        args = [self._draft, *self._indexes(read.path), *self._counters]
        return [Call(t.NOTHING, self._span, self._enter, args)]

    def _entering(self) -> Function:
        """The function that lists a round under a cell, unless it is the last one listed there."""
        draft, span, lets = self._draft, self._span, list[Let]()
        indexes = [var(Variable("", t.INT), span) for _ in self._axes]
        body: list[Stmt] = []
        for index, width, narrowest in zip(indexes, self._widths, self._narrowest, strict=True):
            ragged = If(compared(Opcode.UNEQUAL, width, narrowest), [values.fail("", span)])
            from_end = Assign(index, arithmetic(Opcode.OFFSET, index, width))
            body.append(If(compared(Opcode.LESS, index, 0), [ragged, from_end]))
        place = values.part(draft, t.INT, span, Opcode.INDEX, self._cell(indexes))
        head, size = values.hold(place, lets), values.length(draft, span)
        others = [
            compared(Opcode.UNEQUAL, self._counter(draft, head, i), each)
            for i, each in enumerate(self._counters)
        ]
        add = [self._within_limit(size), Assign(place, size)]
        add += [values.append(draft, each, span) for each in (head, *self._counters)]
        is_new = test(Opcode.OR, compared(Opcode.EQUAL, head, 0), *others)
        body.append(If(self._is_cell(indexes), [*lets, If(is_new, add)]))
        parameters = [each.variable for each in (draft, *indexes, *self._counters)]
        return Function("", parameters, t.NOTHING, body, seldom=True)
