"""Top-level `let`s that read the state: worked out before they are needed, with any fault kept for later."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack

from heurdsl.model.spec import needed
from heurdsl.model.tree import Expr, Stmt, Var, is_cheap
from heurdsl.native import layout
from heurdsl.native.builder import I64, Value
from heurdsl.native.emitter import Emitter, Unit
from heurdsl.native.layout import llvm_type


def function_of(unit: Unit, value: Expr, attributes: str = "") -> str:
    if value not in unit.functions:
        name = unit.functions[value] = f"@value{len(unit.functions)}"
        with unit.define(name, llvm_type(value.type), attributes=attributes) as e:
            e.b.give(e.value(value))
    return unit.functions[value]


def refresh(e: Emitter, nodes: Sequence[Stmt]) -> None:
    """Bring the derived values that `nodes` read up to date."""
    b = e.b
    for let in needed(e.unit.model.derived, nodes):
        e.unit.spend(5)
        with ExitStack() as stack:
            if not is_cheap([let]):
                version, seen = e.read("version"), e.cell(let.variable, layout.VERSION)
                stack.enter_context(b.when(b.compare("!=", b.load(I64, *seen), version)))
                stack.callback(b.store, version, *seen)  # last, as a stop may leave the value unmade
            value, failed = b.attempt(llvm_type(let.value.type), function_of(e.unit, let.value), e.machine)
            e.set(let.variable, value)
            b.store(0, *e.cell(let.variable, layout.FAULT))
            with b.when(failed, rarely=True):
                b.leave_if(b.compare("<=", e.read("fault"), 0), "failed")
                for name, part in (
                    ("fault", layout.FAULT),
                    ("fault_a", layout.FAULT_A),
                    ("fault_b", layout.FAULT_B),
                ):
                    b.store(e.read(name), *e.cell(let.variable, part))


def if_known(e: Emitter, value: Expr, otherwise: Value) -> Value:
    """A derived value, which need not exist in every state."""
    assert isinstance(value, Var)
    refresh(e, [value])
    variable = value.variable
    known = e.b.compare("==", e.b.load(I64, *e.cell(variable, layout.FAULT)), 0)
    return e.b.select(known, e.b.load(otherwise.type, *e.cell(variable)), otherwise)
