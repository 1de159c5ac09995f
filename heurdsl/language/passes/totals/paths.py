"""Parts of the state, named by the way to them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from heurdsl.language import values
from heurdsl.language.passes.building import arithmetic, seldom
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.tree import Assign, Expr, For, Let, Opcode, Stmt, Variable, block, reads_state, var, whole

ITEM = -1  # a step into a list; any other is the number of a field


class Unkeepable(Exception):
    """It cannot be proved that a total would stay right, so it remains a loop."""


@dataclass(frozen=True)
class Path:
    variable: Variable
    steps: tuple[int, ...] = ()
    indexes: tuple[Expr | None, ...] = ()  # for each step, its index if it has one that is known

    def then(self, step: int, index: Expr | None = None) -> Path:
        return Path(self.variable, (*self.steps, step), (*self.indexes, index))

    def prefix(self, length: int) -> Path:
        return Path(self.variable, self.steps[:length], self.indexes[:length])

    def leads_to(self, other: Path) -> bool:
        """Whether `other` may be this, or a part of it."""
        return self.variable is other.variable and other.steps[: len(self.steps)] == self.steps


@dataclass(frozen=True)
class Write:
    path: Path  # anything in it may change
    appends: bool = False
    cell: Expr | None = None  # of an assignment to a single value: the place, which can be read


@dataclass(frozen=True)
class Read:
    path: Path
    deep: bool = True  # else only the length of the list there
    # Of a single value: the expression for it, and its indexes in a form that is equal for the same cell.
    cell: Expr | None = None
    meaning: object = None

    def sees(self, write: Write) -> bool:
        return write.path.leads_to(self.path) or (self.deep and self.path.leads_to(write.path))


def paths_to(type_: t.Type, states: Sequence[Variable]) -> Iterator[Path]:
    """Every part of the state that has this type."""
    wanted = t.held_as(type_)

    def search(path: Path, found: t.Type) -> Iterator[Path]:
        found = t.held_as(found)
        if t.alike(found, wanted):
            yield path
        if isinstance(found, t.List):
            yield from search(path.then(ITEM), found.item)
        elif isinstance(found, t.Record):
            for number, field in enumerate(found.types):
                yield from search(path.then(number), field)

    for state in states:
        yield from search(Path(state), state.type)


class Shapes:
    """Which lists of the state have the same length from start to end, and constants that tell it."""

    def __init__(self, states: Sequence[Let], writes: Sequence[Write], span: Span) -> None:
        self.writes, self.constants, self._span = [*writes], list[Let](), span
        self._starts = {let.variable: let.value for let in states if not reads_state([let])}
        self._start, self.extent = cache(self._make_start), cache(self._make_extent)

    def add_state(self, let: Let) -> None:
        self._starts[let.variable] = let.value

    def constant(self, value: Expr) -> Expr:
        self.constants.append(Let(Variable("", value.type, "constant", "constant"), value))
        return var(self.constants[-1].variable, self._span)

    def keeps_length(self, path: Path) -> bool:
        return not any(write.path.leads_to(path) for write in self.writes)

    def is_fixed(self, path: Path) -> bool:
        """Whether the list's length is known before the search."""
        return path.variable in self._starts and self.keeps_length(path)

    def length(self, path: Path) -> Expr | None:
        if not self.is_fixed(path):
            return None
        found = self._start(path.variable)
        for step, index in zip(path.steps, path.indexes, strict=True):
            if step == ITEM and index is None:
                return None
            found = _part(found, step, index)
        return values.length(_held(found), self._span)

    def _make_start(self, variable: Variable) -> Expr:
        return self.constant(self._starts[variable])

    def _make_extent(self, variable: Variable, steps: tuple[int, ...], which: Opcode) -> Expr:
        """The `MAX` or `MIN` of the lengths of the lists at these steps."""
        lets, span = list[Let](), self._span
        found = values.hold(whole(0 if which == Opcode.MAX else 1 << 62, span), lets)

        def visit(at: Expr, rest: tuple[int, ...]) -> Stmt:
            if not rest:
                return Assign(found, arithmetic(which, found, values.length(_held(at), span)))
            if rest[0] != ITEM:
                return visit(_part(at, rest[0], None), rest[1:])
            counter = Variable("", t.INT)
            inside = visit(_part(at, ITEM, var(counter, span)), rest[1:])
            return For(counter, values.length(_held(at), span), [inside])

        return self.constant(seldom(block([*lets, visit(self._start(variable), steps)], found)))


def _held(value: Expr) -> Expr:
    return values.retyped(value, t.held_as(value.type))


def _part(of: Expr, step: int, index: Expr | None) -> Expr:
    of = _held(of)
    if isinstance(of.type, t.List) and index:
        return values.part(of, of.type.item, of.span, Opcode.INDEX, index)
    return values.fields(of)[step]
