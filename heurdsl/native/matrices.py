"""Matrices to IR, for the way that `storage` holds them."""

from __future__ import annotations

import ctypes

from heurdsl.model import types as t
from heurdsl.model.tree import Op, Var
from heurdsl.native.builder import F64, I64, PTR, VOID, Value
from heurdsl.native.emitter import Emitter
from heurdsl.native.kernel.base import offset_of
from heurdsl.native.kernel.distances import Cache, Matrix, Recent
from heurdsl.native.layout import llvm_type
from heurdsl.native.objects import position

_SAME_IF_SYMMETRIC = {"columns": "rows", "transposed": "cells"}


def field(e: Emitter, matrix: Value, name: str) -> Value:
    if e.unit.storage.symmetric:
        name = _SAME_IF_SYMMETRIC.get(name, name)
    if (matrix, name) in e.known:
        return e.known[matrix, name]
    type_ = PTR if name in ("cells", "transposed") else I64
    return e.b.load(type_, e.b.at(matrix, offset_of(Matrix, name)), constant=True)


def extent(e: Emitter, matrix: Value, axis: int) -> Value:
    return field(e, matrix, "columns" if axis else "rows")


def prepare(e: Emitter, node: Op, steady_axis: int | None, rounds: Value) -> None:
    """Before a loop, for a cell whose matrix is steady. With a steady index, find its row or column."""
    matrix = e.value(node.args[0])
    for name in ("rows", "columns", "cells", "first_key"):
        e.known[matrix, name] = field(e, matrix, name)
    if steady_axis is None:
        if e.unit.storage.computed:
            e.known[node, Recent] = _recent(e, node)
        return
    steady = (
        each.variable if isinstance(each, Var) else each
        for each in (node.args[0], node.args[1 + steady_axis])
    )
    line = (*steady, 0 if e.unit.storage.symmetric else steady_axis)
    if line not in e.known:  # LLVM cannot tell that two computed lines are the same
        e.known[line] = _line(e, node, matrix, steady_axis, rounds)
    e.known[node, "along", 1 - steady_axis] = e.known[line]


def _line(e: Emitter, node: Op, matrix: Value, axis: int, rounds: Value) -> Value:
    b, index = e.b, e.value(node.args[1 + axis])
    index = _checked(e, node, matrix, axis, index)
    start = _line_start(e, node, matrix, axis, index)
    if not e.unit.storage.computed:
        return start

    def computed() -> Value:
        line = b.call(I64, "@heurdsl.line", e.fixed(PTR, Cache), matrix, index, rounds)
        e.retreat_if(b.compare("==", line, 0))
        return b.cast("inttoptr", line, PTR)

    return b.choose(b.compare("!=", b.bits(field(e, matrix, "cells")), 0), PTR, lambda: start, computed)


def cell(e: Emitter, node: Op) -> Value:
    matrix, *indexes = (e.value(arg) for arg in node.args)

    def checked(axis: int) -> Value:
        return _checked(e, node, matrix, axis, indexes[axis])

    for axis in (0, 1):
        if (node, "along", axis) in e.known:
            return _load(e, node, e.known[node, "along", axis], checked(axis))
    row, column = checked(0), checked(1)
    if e.unit.storage.computed:
        return _remembered(e, node, matrix, row, column)
    return _load(e, node, _line_start(e, node, matrix, 0, row), column)


def _checked(e: Emitter, node: Op, matrix: Value, axis: int, index: Value) -> Value:
    """A fault tells only the two values that the check has in hand anyway."""
    size, cause = extent(e, matrix, axis), "column" if axis else "row"
    return position(e, node, 1 + axis, index, size, cause, (index, t.INT), (size, t.INT))


def _cell_type(e: Emitter, node: Op) -> str:
    return F64 if node.type == t.FLOAT else f"i{e.unit.storage.bits}"


def _line_start(e: Emitter, node: Op, matrix: Value, axis: int, index: Value) -> Value:
    """Where a row starts, or a column of the transposed copy."""
    offset = e.b.op("mul", index, extent(e, matrix, 1 - axis))
    cells = field(e, matrix, "transposed" if axis else "cells")
    return e.b.emit(PTR, f"getelementptr {_cell_type(e, node)}, {cells}, {offset}")


def _load(e: Emitter, node: Op, line: Value, index: Value) -> Value:
    b, type_ = e.b, _cell_type(e, node)
    address = b.emit(PTR, f"getelementptr inbounds {type_}, {line}, {index}")
    value = b.load(type_, address, "line", constant=not e.unit.storage.computed)
    return value if type_ in (I64, F64) else b.cast("sext", value, I64)


def _recent(e: Emitter, node: Op) -> Value:
    name = "packed.data" if _cell_type(e, node) == "i32" else "recent.data"
    return e.b.load(PTR, e.b.at(e.fixed(PTR, Cache), offset_of(Cache, name)), constant=True)


def _remembered(e: Emitter, node: Op, matrix: Value, row: Value, column: Value) -> Value:
    """A cell is computed unless it is the last that was read in its row, as in repeated scans of a tour."""
    b, packed = e.b, _cell_type(e, node) == "i32"
    recent = b.at(
        e.known.get((node, Recent)) or _recent(e, node), row, 8 if packed else ctypes.sizeof(Recent)
    )
    key = b.op("lshr", b.load(I64, recent, "line"), 32) if packed else b.load(I64, recent, "line")
    missing = b.compare("!=", key, b.op("add", field(e, matrix, "first_key"), column))
    if e.retreat and not e.preparing:
        e.retreat_if(missing)
    else:
        with b.when(missing):
            b.call(VOID, "@heurdsl.cell", e.fixed(PTR, Cache), matrix, row, column)
    if packed:
        return b.op("and", b.load(I64, recent, "line"), 0xFFFFFFFF)
    return b.load(llvm_type(node.type), b.at(recent, offset_of(Recent, "bits")), "line")
