"""What a loop can do once rather than in every round: its steady values, and the checks of its counter.

All this is evaluated early, whether or not a round would reach it. So it reports no fault, but retreats.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TypeGuard

from heurdsl.model import types as t
from heurdsl.model.tree import (
    CHANGES,
    Assign,
    Block,
    Const,
    Expr,
    Let,
    Op,
    Opcode,
    Stmt,
    Var,
    Variable,
    children,
    walk,
    whole,
)
from heurdsl.native import matrices, objects
from heurdsl.native.builder import Value
from heurdsl.native.emitter import Emitter
from heurdsl.native.kernel.distances import LINES

# An `ITEM` has no check of its own, and may be good only where it stands.
_STAYING = {*CHANGES, Opcode.ITEM, Opcode.FAIL, Opcode.MAKE, Opcode.LIST, Opcode.FILL, Opcode.COPY}
_DIVISIONS = (Opcode.DIVIDE, Opcode.FLOOR_DIVIDE, Opcode.MODULO)


class Hoisting:
    """For a body without loops, in which no list that was made before it changes size or is replaced."""

    def __init__(self, counter: Variable, body: Sequence[Stmt]) -> None:
        self.counter, self.body = counter, body
        nodes = [*walk(body)]
        targets = [node.target for node in nodes if isinstance(node, Assign)]
        lets = Counter(node.variable for node in nodes if isinstance(node, Let))
        self.own = set(lets)
        self.assigned = {target.variable for target in targets if isinstance(target, Var)}
        self.assigned |= {variable for variable, count in lets.items() if count > 1}
        self._stored = {target.name for target in targets if isinstance(target, Op)}
        self._varying = {counter, *self.own, *self.assigned}
        self._offsets: dict[Variable, Expr] = {}  # names for the counter plus a steady number
        # As in `argmin`, whose "nothing yet" is true for the first round alone.
        self.flags = [
            first.variable
            for node in nodes
            if isinstance(node, Op) and node.name == Opcode.OR and isinstance(first := node.args[0], Var)
            if first.variable.role == "local" and first.variable in self.assigned - self.own
            if all(_is_false(each.value) for each in nodes if _assigns(each, first.variable))
        ]

    def is_steady(self, value: Expr) -> bool:
        return all(map(self._can_move, walk([value])))

    def _can_move(self, node: Stmt) -> bool:
        match node:
            case Var():
                return node.variable not in self._varying
            case Op() if node.name in self._stored:
                return node.args[0].origin == "constant" or t.is_object(node.type)
            case Op():
                return node.name not in _STAYING
            case Block():
                return not node.body
        return isinstance(node, Const)

    def emit(self, e: Emitter, count: Value, with_lines: bool) -> None:
        """Fill `e.known` and `e.proven`, for rounds whose counter is below `count`."""
        accesses, stack = [], [*self.body][::-1]
        while stack:
            node = stack.pop()
            if isinstance(node, Expr) and self.is_steady(node):
                e.known[node] = e.value(node)
                continue
            if isinstance(node, Let) and node.variable not in self.assigned:
                if self.is_steady(node.value):
                    e.known[node.value] = e.value(node.value)
                    e.set(node.variable, e.known[node.value])
                    self._varying.discard(node.variable)
                    continue
                if offset := self._offset(node.value):
                    self._offsets[node.variable] = offset
            if isinstance(node, Op) and node.name == Opcode.ADD and self._offset(node):
                e.proven.add((node, 0))
            if isinstance(node, Op) and node.name in _DIVISIONS and self.is_steady(node.args[1]):
                e.retreat_if(e.b.compare("==", e.value(node.args[1]), 0.0 if node.type == t.FLOAT else 0))
                e.proven.add((node, 1))
            if isinstance(node, Op) and node.name in (Opcode.INDEX, Opcode.ITEM, Opcode.ROW, Opcode.CELL):
                accesses.append(node)
            stack += reversed(children(node))
        lines = LINES if with_lines else 0
        for node in accesses:
            if node.args[0] not in e.known:
                continue
            owner = e.known[node.args[0]]
            if node.name == Opcode.CELL:
                axis = next((axis for axis in (0, 1) if node.args[1 + axis] in e.known), None)
                if e.unit.storage.computed and axis is not None:
                    axis, lines = (axis if lines > 0 else None), lines - 1
                matrices.prepare(e, node, axis, count)
                sizes = [matrices.extent(e, owner, axis) for axis in (0, 1)]
            elif node.name == Opcode.ROW:
                sizes = [owner]
            else:
                objects.hold_header(e, owner, node.args[0])
                sizes = [objects.header(e, owner, "size")] if node.name == Opcode.INDEX else []
            for number, size in enumerate(sizes, 1):
                self._prove(e, node, number, size, count)

    def _offset(self, index: Expr) -> Expr | None:
        """What is added to the counter, if that is all that `index` is."""
        match index:
            case Var(variable=self.counter):
                return whole(0, index.span)
            case Var():
                return self._offsets.get(index.variable)
            case Op(name=Opcode.SAME, args=[inner]):
                return self._offset(inner)
            case Op(name=Opcode.OFFSET, args=[low, Var(variable=self.counter)]) if self.is_steady(low):
                return low
            case Op(name=Opcode.ADD, args=[Var(variable=self.counter), Const(value=int(by)) as low]):
                return low if 0 <= by < 1 << 32 else None
        return None

    def _prove(self, e: Emitter, access: Op, number: int, size: Value, count: Value) -> None:
        if offset := self._offset(access.args[number]):
            b, first = e.b, e.value(offset)
            e.retreat_if(b.compare(">", first, size, unsigned=True))
            e.retreat_if(b.compare(">", count, b.op("sub", size, first)))
            e.proven.add((access, number))


def _assigns(node: Stmt, variable: Variable) -> TypeGuard[Assign]:
    return isinstance(node, Assign) and isinstance(node.target, Var) and node.target.variable is variable


def _is_false(value: Expr) -> bool:
    return isinstance(value, Const) and not value.value
