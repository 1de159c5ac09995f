"""Where a spec's values live: each has a cell of 8 bytes after the fields of its `Machine`."""

from __future__ import annotations

import ctypes
from collections.abc import Hashable
from typing import NamedTuple

from heurdsl.base import limits
from heurdsl.model import types as t
from heurdsl.model.spec import Model
from heurdsl.model.tree import Expr
from heurdsl.native.builder import F64, I1, I64, PTR, VOID
from heurdsl.native.kernel.distances import Cache
from heurdsl.native.kernel.machine import STEP_OFFSET, Machine

# A derived value has these cells. Its fault is kept until something reads it, which may be never.
VALUE, VERSION, FAULT, FAULT_A, FAULT_B = range(0, 40, 8)
_SCALARS: dict[t.Type, str] = {t.FLOAT: F64, t.BOOL: I1, t.NOTHING: VOID}
SETTLED = object()  # names the cell of the version that the eager derived values belong to
NAME_CELLS = 2 * limits.NAME_PARTS  # a symbol's and its phase's


class Site(NamedTuple):
    """A check in the generated code, and the types of the values that it reports."""

    at: Expr
    cause: str
    types: tuple[t.Type, ...]


class Layout:
    def __init__(self, model: Model) -> None:
        self.size = ctypes.sizeof(Machine)
        self.offsets: dict[Hashable, int] = {}  # of variables, (table, column) pairs and texts
        self.sites: list[Site] = []
        for let in model.states:
            self.offset(let.variable)
        self.state_bytes = self.size - STEP_OFFSET
        for let in model.derived:
            self.offset(let.variable, cells=5)
        self.names = self.offset(NAME_CELLS, cells=NAME_CELLS)
        self.offset(SETTLED)
        self.offset(Cache)
        self.fixed_from = self.size  # the rest is the same in every machine of a run
        for variable in [*model.inputs, *model.params, *(let.variable for let in model.constants)]:
            self.offset(variable)
        for table, columns in model.columns.items():
            for column in columns:
                self.offset((table, column))

    def offset(self, of: Hashable, cells: int = 1) -> int:
        if of not in self.offsets:
            self.offsets[of] = self.size
            self.size += 8 * cells
        return self.offsets[of]

    def texts(self) -> list[str]:
        return [each for each in self.offsets if isinstance(each, str)]


def llvm_type(type_: t.Type) -> str:
    type_ = t.held_as(type_)
    if isinstance(type_, t.List | t.Record | t.Matrix):
        return PTR
    return _SCALARS.get(type_, I64)
