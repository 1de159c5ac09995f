"""Matrices to IR."""

from __future__ import annotations

from heurdsl.model import types as t
from heurdsl.model.tree import Op, reads
from heurdsl.native import objects
from heurdsl.native.builder import F64, I64, PTR, Value
from heurdsl.native.emitter import Emitter
from heurdsl.native.kernel.runtime import Matrix
from heurdsl.native.layout import llvm_type


def field(e: Emitter, matrix: Value, name: str) -> Value:
    type_ = PTR if name in ("cells", "transposed") else I64
    return e.b.load(type_, e.b.at(matrix, getattr(Matrix, name).offset), constant=True)


def line_start(e: Emitter, matrix: Value, index: Value, down_a_column: bool) -> Value:
    """Where a row starts, or a column of the transposed copy."""
    cells, stride = ("transposed", "rows") if down_a_column else ("cells", "columns")
    offset = e.b.op("mul", index, field(e, matrix, stride))
    return e.b.emit(PTR, f"getelementptr i64, {field(e, matrix, cells)}, {offset}")


def _stored_cell(e: Emitter, node: Op) -> Value:
    b, (matrix, *indexes) = e.b, (e.value(arg) for arg in node.args)

    def checked(axis: int) -> Value:
        """A negative index is rare, so it takes a branch of its own."""
        index, size = indexes[axis], field(e, matrix, ("rows", "columns")[axis])
        slot = b.slot(I64, index)
        with b.when(b.compare(">=", index, size, unsigned=True), rarely=True):
            from_end = b.op("add", index, size)
            bad = b.op("or", b.compare(">=", index, 0), b.compare("<", from_end, 0))
            e.fail_if(bad, node, "cell", *((each, t.INT) for each in indexes))
            b.store(from_end, slot)
        return b.load(I64, slot)

    axis, start = e.stored[node] or (1, line_start(e, matrix, checked(0), down_a_column=False))
    return b.load(llvm_type(node.type), b.at(start, checked(axis), 8), constant=True)


def cell(e: Emitter, node: Op) -> Value:
    if node in e.proven:
        return objects.load(e, node)
    if node in e.stored:
        return _stored_cell(e, node)
    b, (matrix, row, column) = e.b, (e.value(arg) for arg in node.args)
    type_, columns = llvm_type(node.type), field(e, matrix, "columns")
    down_a_column = bool(e.varying & reads(node.args[1:2])) and not e.varying & reads(node.args[2:])
    line, along = (column, row) if down_a_column else (row, column)
    start = line_start(e, matrix, line, down_a_column)
    stored = b.compare("<", row, field(e, matrix, "stored_rows"), unsigned=True)
    stored = b.op("and", stored, b.compare("<", column, columns, unsigned=True))

    def slowly() -> Value:
        bits, failed = b.attempt(
            I64, "@heurdsl.cell", matrix, row, column, attributes="memory(read) willreturn"
        )
        e.fail_if(failed, node, "cell", (row, t.INT), (column, t.INT))
        return b.cast("bitcast", bits, F64) if type_ == F64 else bits

    return b.choose(
        b.negation(stored),
        type_,
        slowly,
        lambda: b.load(type_, b.at(start, along, 8), constant=True),
        rarely=True,
    )
