"""Matrices to IR, for the way that `storage` holds them."""

from __future__ import annotations

import ctypes

from heurdsl.model import types as t
from heurdsl.model.tree import Op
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
    b, matrix = e.b, e.value(node.args[0])
    for name in ("rows", "columns", "cells", "first_key"):
        e.known[matrix, name] = field(e, matrix, name)
    if steady_axis is None:
        if e.unit.storage.computed:
            e.known[Recent] = _recent(e)
        return
    index = e.value(node.args[1 + steady_axis])
    index = position(e, node, 1 + steady_axis, index, extent(e, matrix, steady_axis), "cell")
    start = in_store = _line_start(e, node, matrix, steady_axis, index)
    if e.unit.storage.computed:
        stored = b.compare("!=", b.bits(field(e, matrix, "cells")), 0)

        def computed() -> Value:
            line = b.call(I64, "@heurdsl.line", e.fixed(PTR, Cache), matrix, index, rounds)
            e.retreat_if(b.compare("==", line, 0))
            return b.cast("inttoptr", line, PTR)

        start = b.choose(stored, PTR, lambda: in_store, computed)
    e.known[node, "along", 1 - steady_axis] = start


def cell(e: Emitter, node: Op) -> Value:
    matrix, *indexes = (e.value(arg) for arg in node.args)

    def checked(axis: int) -> Value:
        shown = [(each, t.INT) for each in indexes]
        return position(e, node, 1 + axis, indexes[axis], extent(e, matrix, axis), "cell", *shown)

    for axis in (0, 1):
        if (node, "along", axis) in e.known:
            return _load(e, node, e.known[node, "along", axis], checked(axis))
    row, column = checked(0), checked(1)
    if e.unit.storage.computed:
        return _remembered(e, node, matrix, row, column)
    return _load(e, node, _line_start(e, node, matrix, 0, row), column)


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
    return _widened(e, b.load(type_, address, "line", constant=not e.unit.storage.computed))


def _widened(e: Emitter, value: Value) -> Value:
    return value if value.type in (I64, F64) else e.b.cast("sext", value, I64)


def _recent(e: Emitter) -> Value:
    return e.b.load(PTR, e.b.at(e.fixed(PTR, Cache), offset_of(Cache, "recent.data")), constant=True)


def _remembered(e: Emitter, node: Op, matrix: Value, row: Value, column: Value) -> Value:
    """A cell, unless it is the last that was read in its row. A scan of a tour asks for the same ones."""
    b = e.b
    recent = b.at(e.known.get(Recent) or _recent(e), row, ctypes.sizeof(Recent))
    key = b.op("add", field(e, matrix, "first_key"), column)
    missing = b.compare("!=", b.load(I64, b.at(recent, offset_of(Recent, "key")), "line"), key)
    if e.retreat and not e.preparing:
        e.retreat_if(missing)
    else:
        with b.when(missing):
            b.call(VOID, "@heurdsl.cell", e.fixed(PTR, Cache), matrix, row, column)
    bits = b.load(llvm_type(node.type), b.at(recent, offset_of(Recent, "bits")), "line")
    narrow = _cell_type(e, node)
    return bits if narrow == bits.type else _widened(e, b.cast("trunc", bits, narrow))
