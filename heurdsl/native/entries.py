"""The functions of a spec that the engine calls. `kernel.machine.Machine` says what each must do."""

from __future__ import annotations

from heurdsl.base import limits
from heurdsl.model.spec import Model, Objective, total_miss
from heurdsl.model.tree import (
    FAR,
    Expr,
    Op,
    Opcode,
    is_cheap,
)
from heurdsl.native.builder import F64, I64, VOID, Value, constant
from heurdsl.native.derived import eager, function_of, if_known, refresh, settle
from heurdsl.native.dispatch import Dispatcher
from heurdsl.native.emitter import COLD, Emitter, Unit
from heurdsl.native.layout import Layout, llvm_type
from heurdsl.native.offer import emit_offer
from heurdsl.native.storage import Storage
from heurdsl.native.take import emit_name, emit_take


def generate(model: Model, layout: Layout, storage: Storage, plain: bool) -> Unit:
    unit = Unit(model, layout, storage, plain, Dispatcher)
    unit.eager = eager(model)
    for emit in (_setup, _look, _reset, emit_offer, emit_take, emit_name, _judge, _blame, _bound, _report):
        emit(unit)
    return unit


def reports(model: Model) -> list[Expr]:
    """What `spec.report` can evaluate, by number: each check's miss, the outputs, the pictures' points."""
    return [*(total_miss([rule]) for rule in model.checks), *model.reports()]


def _setup(unit: Unit) -> None:
    with unit.define("@spec.setup", VOID, I64, attributes=COLD) as e:
        for number, let in enumerate(unit.model.constants):
            with e.b.when(e.b.compare("==", e.b.arguments[1], number)):
                # A function of its own, so that no read of a constant can move ahead of its making.
                function = function_of(unit, let.value, COLD if is_cheap([let]) else "noinline")
                e.set(let.variable, e.b.call(llvm_type(let.value.type), function, e.machine))
        e.write("scratch.top", e.read("scratch.base"))


def _look(unit: Unit) -> None:
    """After each change of state: what the engine needs to know of the new one."""
    model = unit.model
    with unit.define("@spec.look", VOID) as e:
        e.write("version", e.b.op("add", e.read("version"), 1))
        e.write("scratch.top", e.read("scratch.base"))
        settle(e)
        if model.guide:
            guide = if_known(e, model.guide, constant(0.0))
            e.write(
                "guide", guide if model.objectives[0].sense == "minimize" else e.b.emit(F64, f"fneg {guide}")
            )
        if model.complete:
            refresh(e, [model.complete])
            complete = e.value(model.complete)
            e.write("complete", complete)
            with e.b.when(complete, rarely=True):
                e.b.give()
        if model.phase:
            e.write("phase", if_known(e, model.phase.code, constant(0)))
        if model.guide:
            e.write("area", e.b.op("fadd", e.read("area", F64), e.read("guide", F64)))


def _reset(unit: Unit) -> None:
    with unit.define("@spec.reset", VOID, attributes=COLD) as e:
        e.write("step", 0)
        e.write("area", 0.0)
        for let in unit.model.states:
            value = let.value
            quick = is_cheap(
                [value.args[0] if isinstance(value, Op) and value.name == Opcode.COPY else value]
            )
            function = function_of(unit, value, COLD if quick else "noinline")
            e.set(let.variable, e.b.call(llvm_type(value.type), function, e.machine))
        e.b.call(VOID, "@spec.look", e.machine)


def _store_key(e: Emitter, path: str, index: int, value: Value, objective: Objective) -> None:
    """A whole number that orders as the objective does, the better first."""
    b = e.b
    if value.type == F64:
        value = b.bits(b.op("fadd", value, 0.0))
        value = b.op("xor", value, b.op("lshr", b.op("ashr", value, 63), 1))
    b.store(value if objective.sense == "minimize" else b.op("xor", value, -1), b.at(e.field(path), index, 8))


def _judge(unit: Unit) -> None:
    model = unit.model
    with unit.define("@spec.judge", VOID) as e:
        b, last, total = e.b, limits.OBJECTIVES - 1, constant(0.0)
        shares = [*([rule] for rule in model.requires[:last]), model.requires[last:]]
        misses = [total_miss(rules) for rules in shares if rules]
        refresh(e, [*misses, *(objective.value for objective in model.objectives)])
        for i, miss in enumerate(map(e.value, misses)):
            b.store(miss, b.at(e.field("score.misses"), i, 8))
            total = b.op("fadd", total, miss)
        e.write("score.miss", total)
        for i, objective in enumerate(model.objectives):
            value = e.value(objective.value)
            _store_key(e, "score.keys", i, value, objective)
            value = value if value.type == F64 else b.cast("sitofp", value, F64)
            value = b.plain_call(
                F64, "@llvm.maxnum.f64", b.plain_call(F64, "@llvm.minnum.f64", value, FAR**5), -(FAR**5)
            )
            b.store(
                value if objective.sense == "minimize" else b.emit(F64, f"fneg {value}"),
                b.at(e.field("score.values"), i, 8),
            )


def _blame(unit: Unit) -> None:
    with unit.define("@spec.blame", VOID) as e:
        found = unit.model.suspects
        refresh(e, [found] if found else [])
        e.write("result", e.b.bits(e.value(found)) if found else 0)


def _bound(unit: Unit) -> None:
    model = unit.model
    with unit.define("@spec.bound", VOID) as e:
        refresh(e, [*model.hopeful, *model.assured])
        for path, bounds in (("hopeful", model.hopeful), ("assured", model.assured)):
            for i, bound in enumerate(bounds):
                _store_key(e, path, i, e.value(bound), model.objectives[i])


def _report(unit: Unit) -> None:
    """(number) evaluates one of `reports` into `result`."""
    with unit.define("@spec.report", VOID, I64, attributes=COLD) as e:
        for number, value in enumerate(reports(unit.model)):
            with e.b.when(e.b.compare("==", e.b.arguments[1], number)):
                refresh(e, [value])
                e.write("result", e.b.bits(e.value(value)))
