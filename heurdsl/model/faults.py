"""Words for run-time faults, shared by the native code and the reference evaluator."""

from __future__ import annotations

from collections.abc import Sequence

from heurdsl.base import limits
from heurdsl.base.errors import RunError
from heurdsl.model import types as t
from heurdsl.model.source import Source
from heurdsl.model.tree import Call, Expr, Op, Opcode

MATH = (
    *(Opcode.SQRT, Opcode.EXP, Opcode.LOG, Opcode.SIN, Opcode.COS, Opcode.TAN),
    *(Opcode.ASIN, Opcode.ACOS, Opcode.ATAN, Opcode.ATAN2),
)
TOO_LARGE = f"the spec expands to more than the limit of {limits.OPERATIONS:,} operations"
MEMORY = (
    f"the spec's values have grown past the limit of {limits.STATE_BYTES // limits.MB} MB",
    f"the search needs more memory than the limit of {limits.SEARCH_BYTES // limits.MB} MB, or than is free",
)


def fault(source: Source, at: Expr, cause: str, values: Sequence[object] = ()) -> RunError:
    return RunError(source.diagnostic(at.span, _message(source, at, cause, values)))


def _message(source: Source, at: Expr, cause: str, values: Sequence[object]) -> str:
    if cause == "values":
        return f"this parameter has {values[0]:,} values; beside the others its limit is {values[1]:,}"
    if isinstance(at, Call):
        return f"`{at.function.name}` calls itself deeper than the limit of {limits.RECURSION}"
    assert isinstance(at, Op)
    if cause == "fail":
        shown = [_plain(value, arg.type) for value, arg in zip(values, at.args, strict=False)]
        return str(at.detail).format(*shown, this=source.quote(at.span))
    if cause == "index":
        name = source.quote(at.args[0].span)
        if name.count("[") > name.count("]"):  # the span of `a[i]` within `a[i, j]`
            name = name.removesuffix(",") + "]"
        size = "is empty" if values[1] == 0 else f"has length {values[1]}"
        return f"index {values[0]} is out of range: `{name}` {size}"
    if cause in ("row", "column"):
        name, size = source.quote(at.args[0].span), f"{values[1]} {cause}{'s' * (values[1] != 1)}"
        return f"{cause} {values[0]} is out of range for `{name}`, which has {size}"
    if cause == "size":
        return f"an array cannot have {values[0]} cells: the limit is 0 to {limits.ARRAY_CELLS:,}"
    if cause == "memory":
        return MEMORY[bool(values[0])]
    if at.name == Opcode.FINITE:
        return f"an objective must be finite, but this is {values[0]}"
    if cause == "negative" and at.name != Opcode.POWER:
        return f"{values[0]} {at.name} {values[1]} shifts by a negative count"
    if at.name.isidentifier():
        written = f"{'-' if at.name == Opcode.NEGATE else at.name}({', '.join(map(str, values))})"
    else:
        written = f"{values[0]} {at.name} {values[1]}"
    return {
        "overflow": f"overflow: {written} does not fit in 64 bits",
        "zero": f"division by zero: {written}",
        "number": f"{written} is not a finite number",
        "negative": f"{written} has a negative power, which needs a float on either side",
    }[cause]


def _plain(value: object, type_: t.Type) -> object:
    if isinstance(type_, t.Record) and t.is_tuple(type_) and isinstance(value, list):
        return tuple(map(_plain, value, type_.types))
    return "none" if value in (t.ABSENT, t.ABSENT_FLOAT) and isinstance(type_, t.Optional) else value
