"""Loops to IR. Each can be stopped, and frees its temporary values.

An innermost loop is emitted twice. The quick copy relies on `hoisting`. Wherever it would report a fault, or
meets something rare such as a negative index, it retreats: the careful copy does that round from its
start. So errors are those of the careful copy, and the quick one holds nothing for them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from heurdsl.model import types as t
from heurdsl.model.tree import (
    CHANGES,
    Assign,
    Call,
    For,
    Op,
    Opcode,
    Stmt,
    Var,
    Variable,
    While,
    children,
    walk,
)
from heurdsl.native.builder import I1, I64, Value, constant
from heurdsl.native.emitter import Emitter
from heurdsl.native.hoisting import Hoisting
from heurdsl.native.temporaries import round_starter

_UNPOLLED_ROUNDS = 1 << 22  # so many quick rounds are over in a moment, as are those over any list
_DOUBLED_NODES = 1500


class Counter:
    """The positions from 0 to below `count`."""

    def __init__(self, e: Emitter, variable: Variable, count: Callable[[], Value]) -> None:
        self.e, self.b, self.variable, self.count = e, e.b, variable, count
        self.over_a_list = False
        self._next = e.b.slot(I64, 0)

    def position(self, end: str) -> Value:
        """That of the round to come. With none left, go to `end`."""
        index = self.b.load(I64, self._next)
        self.b.leave_unless(self.b.compare("<", index, self.count()), end)
        return index

    def advance(self) -> None:
        self.b.store(self.b.op("add nuw nsw", self.b.load(I64, self._next), 1), self._next)


class BitCounter(Counter):
    """Those of the positions whose bit is set. `word` gives 64 of them, by its number."""

    def __init__(self, e: Emitter, variable: Variable, count: Value, word: Callable[[Value], Value]) -> None:
        super().__init__(e, variable, lambda: count)
        self._word = word
        self._first, self._free = e.b.slot(I64, -64), e.b.slot(I64, 0)  # a word's first position, its bits

    def position(self, end: str) -> Value:
        b = self.b
        again = b.label()
        b.go(again, again)
        with b.when(b.compare("==", b.load(I64, self._free), 0), rarely=True):
            first = b.op("add nsw", b.load(I64, self._first), 64)
            left = b.op("sub nsw", self.count(), first)
            b.leave_if(b.compare("<=", left, 0), end)
            beyond = b.select(b.compare("<", left, 64), b.op("shl", -1, b.op("and", left, 63)), 0)
            b.store(b.op("and", self._word(b.op("lshr", first, 6)), b.op("xor", beyond, -1)), self._free)
            b.store(first, self._first)
            b.go(again)
        bit = b.plain_call(I64, "@llvm.cttz.i64", b.load(I64, self._free), True)
        return b.op("add nuw nsw", b.load(I64, self._first), bit)

    def advance(self) -> None:
        free = self.b.load(I64, self._free)
        self.b.store(self.b.op("and", free, self.b.op("sub", free, 1)), self._free)


def emit_while(e: Emitter, node: While) -> None:
    begin_round = round_starter(e, [node])

    def test() -> Value:
        begin_round()
        if not node.brief:
            e.poll()
        return e.value(node.test)

    with e.b.loop(test):
        e.run(node.body)


def emit_for(e: Emitter, node: For) -> None:
    plain = _is_plain(e, node)
    hoisting = hoisting_for(e, node.index, node.body) if plain else None
    counter = Counter(e, node.index, lambda: e.value(node.count))
    if hoisting and hoisting.is_steady(node.count):
        count = e.value(node.count)
        counter.count = lambda: count
        counter.over_a_list = isinstance(node.count, Op) and node.count.name == Opcode.LEN
    else:
        hoisting = None
    repeat(counter, [node], lambda: e.run(node.body), hoisting)


def hoisting_for(e: Emitter, counter: Variable, body: Sequence[Stmt]) -> Hoisting | None:
    """None where a second copy of the body is not worth compiling."""
    nodes = [*walk(body)]
    if e.cold or len(nodes) > _DOUBLED_NODES or any(isinstance(node, For | While) for node in nodes):
        return None
    return Hoisting(counter, body)


def repeat(
    counter: Counter, nodes: Sequence[Stmt], body: Callable[[], None], hoisting: Hoisting | None
) -> None:
    """A loop whose `body` emits `nodes`."""
    e, b = counter.e, counter.b
    begin_round = round_starter(e, nodes)

    def one_round(polls: bool) -> None:
        e.set(counter.variable, counter.position(end))
        begin_round()
        if polls:
            e.poll()
        with b.region() as onward:
            b.loops.append((onward, end))
            body()
            b.loops.pop()
        counter.advance()

    with b.region() as end:
        top, quick, careful, hopeless = b.label(), b.label(), b.label(), b.slot(I1, False)
        b.go(top, top)
        if hoisting:
            brief = not any(map(_takes_long, walk(hoisting.body)))
            counter.position(end)
            with e.retreating_to(careful, hoisting.own):
                e.retreat_if(b.load(I1, hopeless))
                for flag in hoisting.flags:
                    e.retreat_if(e.get(flag))
                    e.set(flag, constant(False))
                b.store(True, hopeless)
                if not counter.over_a_list:
                    e.retreat_if(b.compare(">", counter.count(), _UNPOLLED_ROUNDS))
                e.preparing = True
                hoisting.emit(e, counter.count(), with_lines=brief)  # a call's own loops would evict them
                e.preparing = False
                b.store(False, hopeless)
                b.go(quick, quick)
                one_round(polls=not brief)
            b.go(quick, careful)
        one_round(polls=True)
        b.go(top)


def _is_plain(e: Emitter, loop: For) -> bool:
    """Whether a round is brief, and changes the size of no list but the one that it collects into."""
    nodes = [*walk([loop.count, *loop.body])]
    parts = [part for node in nodes for part in children(node)]

    def collects(node: Stmt) -> bool:
        match node:
            case Op(name=Opcode.APPEND, args=[Var(variable=result), _]) if result in e.collecting:
                return sum(isinstance(part, Var) and part.variable is result for part in parts) == 1
        return False

    return not any(_takes_long(node) or (_reshapes(node) and not collects(node)) for node in nodes)


def _takes_long(node: Stmt) -> bool:
    copies = isinstance(node, Op) and node.name in (Opcode.COPY, Opcode.FILL)
    return copies or isinstance(node, For | While | Call)


def _reshapes(node: Stmt) -> bool:
    """Whether a list could have another size, or be another list, afterwards."""
    if isinstance(node, Assign):
        is_a_view = isinstance(node.target, Var) and node.target.variable.role == "local"
        return t.is_object(node.target.type) and not is_a_view
    return isinstance(node, Op) and node.name in CHANGES
