"""Top-level `let`s that read the state: worked out before they are needed, with any fault kept for later."""

from __future__ import annotations

from collections.abc import Sequence

from heurdsl.model.spec import Model, needed
from heurdsl.model.tree import Expr, Let, Stmt, Var, Variable, is_cheap, reads
from heurdsl.native import layout
from heurdsl.native.builder import I64, VOID, Value
from heurdsl.native.emitter import FAULT_FIELDS, Emitter, Unit
from heurdsl.native.layout import llvm_type

_FAULT_CELLS = (layout.FAULT, layout.FAULT_A, layout.FAULT_B)


def function_of(unit: Unit, value: Expr, attributes: str = "") -> str:
    if value not in unit.functions:
        name = unit.functions[value] = f"@value{len(unit.functions)}"
        with unit.define(name, llvm_type(value.type), attributes=attributes) as e:
            e.b.give(e.value(value))
    return unit.functions[value]


def eager(model: Model) -> list[Let]:
    """The cheap values that a step reads. They are worked out together, once after each step."""
    read: list[Stmt] = [each for each in (model.complete, model.guide) if each]
    for alphabet in model.alphabets:
        phase = alphabet.heuristic.phase
        used = [*alphabet.listing(), *alphabet.apply, *([phase.code] if phase else [])]
        read += [*needed(alphabet.lets, used), *used]
    found, dear = [], set[Variable]()
    for let in needed(model.derived, read):
        if is_cheap([let]) and dear.isdisjoint(reads([let])):
            found.append(let)
        else:
            dear.add(let.variable)
    return found


def settle(e: Emitter) -> None:
    """Work out the eager values."""
    for let in e.unit.eager:
        _work_out(e, let)
    e.b.store(e.read("version"), *e.cell(layout.SETTLED))
    e.settled = True


def refresh(e: Emitter, nodes: Sequence[Stmt]) -> None:
    """Bring the derived values that `nodes` read up to date."""
    b, unit, lets = e.b, e.unit, needed(e.unit.model.derived, nodes)
    if not e.settled and any(let in unit.eager for let in lets):
        if settle not in unit.functions:
            unit.functions[settle] = "@settle"
            with unit.define("@settle", VOID, attributes="noinline") as inner:
                settle(inner)
        restored = b.compare("!=", b.load(I64, *e.cell(layout.SETTLED)), e.read("version"))
        with b.when(restored, rarely=True):
            b.call(VOID, "@settle", e.machine)
    for let in lets:
        if let in unit.eager:
            continue
        unit.spend(5)
        version, seen = e.read("version"), e.cell(let.variable, layout.VERSION)
        with b.when(b.compare("!=", b.load(I64, *seen), version)):
            _call_for(e, let)
            b.store(version, *seen)  # last, as a stop may leave the value unmade


def _work_out(e: Emitter, let: Let) -> None:
    b = e.b
    with b.region() as done:
        with e.catching() as fault:
            e.set(let.variable, e.value(let.value))
            b.store(0, *e.cell(let.variable, layout.FAULT))
            b.go(done)
        for slot, part in zip(fault, _FAULT_CELLS, strict=True):
            b.store(b.load(I64, slot), *e.cell(let.variable, part))


def _call_for(e: Emitter, let: Let) -> None:
    b = e.b
    value, failed = b.attempt(llvm_type(let.value.type), function_of(e.unit, let.value), e.machine)
    e.set(let.variable, value)
    b.store(0, *e.cell(let.variable, layout.FAULT))
    with b.when(failed, rarely=True):
        b.leave_if(b.compare("<=", e.read("fault"), 0), "failed")
        for name, part in zip(FAULT_FIELDS, _FAULT_CELLS, strict=True):
            b.store(e.read(name), *e.cell(let.variable, part))


def if_known(e: Emitter, value: Expr, otherwise: Value) -> Value:
    """A derived value, which need not exist in every state."""
    assert isinstance(value, Var)
    refresh(e, [value])
    variable = value.variable
    known = e.b.compare("==", e.b.load(I64, *e.cell(variable, layout.FAULT)), 0)
    return e.b.select(known, e.b.load(otherwise.type, *e.cell(variable)), otherwise)
