"""Loops to IR. Each can be stopped, frees its temporary values, and checks its indexes once if it can."""

from __future__ import annotations

from collections.abc import Sequence

from heurdsl.model import types as t
from heurdsl.model.tree import (
    CHANGES,
    Assign,
    Call,
    Const,
    Expr,
    For,
    Let,
    Op,
    Opcode,
    Stmt,
    Var,
    Variable,
    While,
    root,
    var,
    walk,
    whole,
)
from heurdsl.native import matrices, objects
from heurdsl.native.builder import Value, constant
from heurdsl.native.emitter import Emitter
from heurdsl.native.temporaries import round_starter


def emit_while(e: Emitter, node: While) -> None:
    begin_round = round_starter(e, [node])

    def test() -> Value:
        begin_round()
        e.poll()
        return e.value(node.test)

    with e.b.loop(test):
        e.run(node.body)


def emit_for(e: Emitter, node: For) -> None:
    """A plain innermost loop is emitted twice. If one test beforehand shows that every access by its counter
    is in range, the copy without those checks runs, and LLVM can vectorise it."""
    outer, e.varying = e.varying, _changed([node])
    plain = not any(_takes_long(each) or _reshapes(each) for each in walk(node.body))
    accesses = (
        _accesses(node, e.varying) if plain and not e.cold and _is_steady(node.count, e.varying) else {}
    )
    lines: dict[Expr, tuple[int, Value] | None] = {}

    def rounds(proven: dict[Expr, Value]) -> None:
        e.proven = {access: (first, var(node.index, access.span)) for access, first in proven.items()}
        e.stored = lines if proven else {}
        begin_round = round_starter(e, [node])
        with e.b.count(lambda: e.value(node.count)) as index:
            begin_round()
            # A plain loop that is no longer than some list is over in a moment.
            if not (proven or (plain and isinstance(node.count, Op) and node.count.name == Opcode.LEN)):
                e.poll()
            e.set(node.index, index)
            e.run(node.body)
        e.proven, e.stored = {}, {}

    if accesses:
        in_range, firsts = _prove(e, accesses, e.value(node.count))
        for cell in walk(node.body):
            if isinstance(cell, Op) and cell.name == Opcode.CELL and _is_steady(cell.args[0], e.varying):
                in_range, lines[cell] = _prove_stored(e, cell, in_range)
        e.b.either(e.b.negation(in_range), lambda: rounds({}), lambda: rounds(firsts), rarely=True)
    else:
        rounds({})
    e.varying = outer


def _changed(nodes: Sequence[Stmt]) -> set[Variable]:
    changed = set()
    for node in walk(nodes):
        match node:
            case Let(variable) | Assign(Var(variable=variable)) | For(variable):
                changed.add(variable)
    return changed


def _takes_long(node: Stmt) -> bool:
    return isinstance(node, For | While | Call) or (
        isinstance(node, Op) and node.name in (Opcode.COPY, Opcode.FILL)
    )


def _reshapes(node: Stmt) -> bool:
    """Whether a list could have another size, or be another list, afterwards."""
    if isinstance(node, Assign):
        return t.is_object(node.target.type)
    return isinstance(node, Op) and node.name in CHANGES


def _is_steady(node: Expr, varying: set[Variable]) -> bool:
    """The same in every round, and safe to evaluate even if there is no round."""
    if isinstance(node, Op) and node.name in (Opcode.LEN, Opcode.SAME, Opcode.EXTENT, Opcode.MIN):
        return all(_is_steady(arg, varying) for arg in node.args)
    if isinstance(node, Var):
        return node.variable not in varying and node.variable.role != "derived"
    return isinstance(node, Const)


def _accesses(loop: For, varying: set[Variable]) -> dict[Op, tuple[int, Expr]]:
    """The accesses at the counter plus a steady offset, each with that argument's number and the offset."""
    offsets: dict[Variable, Expr] = {loop.index: whole(0, loop.count.span)}
    assigned = {root(node.target) for node in walk(loop.body) if isinstance(node, Assign)}

    def offset_of(index: Expr) -> Expr | None:
        match index:
            case Var(variable=variable):
                return offsets.get(variable)
            case Op(name=Opcode.SAME, args=[inner]):
                return offset_of(inner)
            case Op(name=Opcode.OFFSET, args=[low, Var(variable=loop.index)]) if _is_steady(low, varying):
                return low
            case Op(name=Opcode.ADD, args=[Var(variable=loop.index), Const(value=int(by)) as low]) if by >= 0:
                return low
        return None

    found = {}
    for node in walk(loop.body):
        if isinstance(node, Let) and node.variable not in assigned and (offset := offset_of(node.value)):
            offsets[node.variable] = offset
        elif isinstance(node, Op) and node.name in (Opcode.INDEX, Opcode.CELL):
            moving = [i for i, arg in enumerate(node.args) if not _is_steady(arg, varying)]
            if len(moving) == 1 and moving != [0] and (offset := offset_of(node.args[moving[0]])):
                found[node] = (moving[0], offset)
    return found


def _prove(e: Emitter, accesses: dict[Op, tuple[int, Expr]], count: Value) -> tuple[Value, dict[Expr, Value]]:
    """Whether all the accesses stay in range, and the address that each starts at."""
    b, holds, firsts = e.b, constant(True), dict[Expr, Value]()
    for access, (moving, offset_node) in accesses.items():
        owner, offset = e.value(access.args[0]), e.value(offset_node)
        if access.name == Opcode.INDEX:
            start, size = objects.header(e, owner, "data"), objects.header(e, owner, "size")
        else:
            rows, columns = (matrices.field(e, owner, name) for name in ("stored_rows", "columns"))
            line, down_a_column = e.value(access.args[3 - moving]), moving == 1
            start = matrices.line_start(e, owner, line, down_a_column)
            size, lines = (rows, columns) if down_a_column else (columns, rows)
            holds = b.op("and", holds, b.compare("<", line, lines, unsigned=True))
        holds = b.op("and", holds, b.compare("<=", offset, size, unsigned=True))
        holds = b.op("and", holds, b.compare("<=", count, b.op("sub", size, offset)))
        firsts[access] = b.emit("ptr", f"getelementptr i64, {start}, {offset}")
    return holds, firsts


def _prove_stored(e: Emitter, cell: Op, holds: Value) -> tuple[Value, tuple[int, Value] | None]:
    """Whether a matrix is stored, since a call to compute a cell would push the loop's values out of the
    registers. If one index is steady, also whether that is in range, which index moves, and where
    its line starts."""
    b, matrix = e.b, e.value(cell.args[0])
    rows, columns = (matrices.field(e, matrix, name) for name in ("stored_rows", "columns"))
    holds = b.op("and", holds, b.compare(">", rows, 0))
    steady = [i for i in (1, 2) if _is_steady(cell.args[i], e.varying)]
    if len(steady) != 1:
        return holds, None
    line, down_a_column = e.value(cell.args[steady[0]]), steady == [2]
    holds = b.op("and", holds, b.compare("<", line, columns if down_a_column else rows, unsigned=True))
    return holds, (0 if down_a_column else 1, matrices.line_start(e, matrix, line, down_a_column))
