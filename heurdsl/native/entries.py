"""The functions of a spec that the engine calls. `kernel.machine.Machine` says what each must do."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from heurdsl.language import Model
from heurdsl.language import types as t
from heurdsl.language.loops import exists
from heurdsl.language.model import Alphabet, Objective, Rule, needed
from heurdsl.language.suspects import suspects
from heurdsl.language.tree import (
    FAR,
    Assign,
    Const,
    Expr,
    If,
    Let,
    Level,
    Op,
    Stmt,
    Variable,
    block,
    is_cheap,
    nest,
    test,
    var,
)
from heurdsl.native import layout, loops, objects
from heurdsl.native.builder import F64, I1, I64, PTR, VOID, Value, constant
from heurdsl.native.emitter import COLD, Emitter, Unit
from heurdsl.native.kernel.machine import ANYWHERE, KIND_BITS, Gene
from heurdsl.native.layout import llvm_type


def generate(model: Model) -> Unit:
    unit = Unit(model)
    for emit in (_setup, _look, _reset, _offer, _take, _name, _judge, _blame, _bound, _report):
        emit(unit)
    return unit


def reports(model: Model) -> list[Expr]:
    """What `spec.report` can evaluate, by number: each check's miss, the outputs, the pictures' points."""
    return [*(_total_miss([rule]) for rule in model.checks), *model.reports()]


def _function_of(unit: Unit, value: Expr, attributes: str = "") -> str:
    if value not in unit.functions:
        name = unit.functions[value] = f"@value{len(unit.functions)}"
        with unit.define(name, llvm_type(value.type), attributes=attributes) as e:
            e.b.give(e.value(value))
    return unit.functions[value]


def _refresh(e: Emitter, nodes: Sequence[Stmt]) -> None:
    """Bring the derived values that `nodes` read up to date."""
    b = e.b
    for let in needed(e.unit.model.derived, nodes):
        e.unit.spend(5)
        with ExitStack() as stack:
            if not is_cheap([let]):
                version, seen = e.read("version"), e.cell(let.variable, layout.VERSION)
                stack.enter_context(b.when(b.compare("!=", b.load(I64, *seen), version)))
                stack.callback(b.store, version, *seen)  # last, as a stop may leave the value unmade
            value, failed = b.attempt(llvm_type(let.value.type), _function_of(e.unit, let.value), e.machine)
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


def _if_known(e: Emitter, value: Expr, otherwise: Value) -> Value:
    """A derived value, which need not exist in every state."""
    _refresh(e, [value])
    variable = value.variable  # type: ignore[attr-defined]
    known = e.b.compare("==", e.b.load(I64, *e.cell(variable, layout.FAULT)), 0)
    return e.b.select(known, e.b.load(otherwise.type, *e.cell(variable)), otherwise)


def _setup(unit: Unit) -> None:
    with unit.define("@spec.setup", VOID, I64, attributes=COLD) as e:
        for number, let in enumerate(unit.model.constants):
            with e.b.when(e.b.compare("==", e.b.arguments[1], number)):
                # A function of its own, so that no read of a constant can move ahead of its making.
                function = _function_of(unit, let.value, COLD if is_cheap([let]) else "noinline")
                e.set(let.variable, e.b.call(llvm_type(let.value.type), function, e.machine))
        e.write("scratch.top", e.read("scratch.base"))


def _look(unit: Unit) -> None:
    """After each change of state: what the engine needs to know of the new one."""
    model = unit.model
    with unit.define("@look", VOID, attributes="noinline") as e:
        e.write("version", e.b.op("add", e.read("version"), 1))
        e.write("scratch.top", e.read("scratch.base"))
        if model.complete:
            _refresh(e, [model.complete])
            complete = e.value(model.complete)
            e.write("complete", complete)
            with e.b.when(complete, rarely=True):
                e.b.give()
        if model.phase:
            e.write("phase", _if_known(e, model.phase.code, constant(0)))
        if model.guide:
            guide = _if_known(e, model.guide, constant(0.0))
            e.write(
                "guide", guide if model.objectives[0].sense == "minimize" else e.b.emit(F64, f"fneg {guide}")
            )
            e.write("area", e.b.op("fadd", e.read("area", F64), e.read("guide", F64)))


def _reset(unit: Unit) -> None:
    with unit.define("@spec.reset", VOID, attributes=COLD) as e:
        e.write("step", 0)
        e.write("area", 0.0)
        for let in unit.model.states:
            value = let.value
            quick = is_cheap([value.args[0] if isinstance(value, Op) and value.name == "copy" else value])
            function = _function_of(unit, value, COLD if quick else "noinline")
            e.set(let.variable, e.b.call(llvm_type(value.type), function, e.machine))
        e.b.call(VOID, "@look", e.machine)


class _Symbol:
    """The code for one symbol of an alphabet, once its parameters have values."""

    def __init__(self, e: Emitter, kind: int, alphabet: Alphabet) -> None:
        self.e, self.kind, self.alphabet = e, kind, alphabet
        self.done: set[Variable] = set()
        self.bits = 63 // max(1, len(alphabet.levels))  # of `Gene.at` for each parameter

    def value(self, node: Expr) -> Value:
        self.e.run(self.alphabet.needs([node], self.done))
        return self.e.value(node)

    def symbol(self) -> Value:
        b = self.e.b
        return b.op("or", b.op("shl", self.value(self.alphabet.key.code), KIND_BITS), self.kind)

    def phase(self) -> Value:
        phase = self.alphabet.heuristic.phase
        return self.value(phase.code) if phase else constant(0)

    def at(self) -> Value:
        b, packed = self.e.b, constant(0)
        for i, level in enumerate(self.alphabet.levels):
            index = self.e.value(var(level.index, level.count.span))
            packed = b.op("or", packed, b.op("shl", index, i * self.bits))
        return packed

    def position(self, at: Value, number: int) -> Value:
        return self.e.b.op("and", self.e.b.op("lshr", at, number * self.bits), (1 << self.bits) - 1)

    def unless_feasible(self, leave: str) -> None:
        for rule in self.alphabet.rules:
            holds = rule.test
            if rule.levels:
                holds = test("not", exists(rule.levels, test("not", holds), holds.span))
            self.e.b.leave_unless(self.value(holds), leave)

    def enter(self, level: Level, index: Value) -> None:
        """Bind a level's names, and go on to the next round if a filter fails."""
        e = self.e
        e.set(level.index, index)
        e.run(level.bindings)
        for condition in level.filters:
            e.b.leave_unless(e.value(condition), e.b.loops[-1][0])

    def count(self, level: Level) -> Value:
        e = self.e
        e.run(level.setup)
        count = e.value(level.count)
        if len(self.alphabet.levels) > 1:
            most = constant(1 << self.bits)
            e.fail_if(e.b.compare(">", count, most), level.count, "values", (count, t.INT), (most, t.INT))
        return count

    def used_word(self, word: Value) -> Value:
        assert self.alphabet.used
        bits = self.e.value(var(self.alphabet.used, self.alphabet.key.code.span))
        return self.e.b.load(I64, *objects.bit_word(self.e, bits, word))


def _with_lets(alphabet: Alphabet, nodes: Sequence[Stmt]) -> list[Stmt]:
    return [*needed(alphabet.lets, nodes), *nodes]


def _phase_parts(alphabet: Alphabet) -> list[Expr]:
    phase = alphabet.heuristic.phase
    return [phase.code] if phase else []


@contextmanager
def _each(s: _Symbol, level: Level, reads: Sequence[Stmt]) -> Iterator[None]:
    """A loop over a level's values that have not been used up."""
    e, b = s.e, s.e.b
    count = s.count(level)
    begin_round = loops.round_starter(e, reads)
    with ExitStack() as stack:
        if s.alphabet.used:
            words = b.op("add", b.op("ashr", count, 6), 1)
            word = stack.enter_context(b.count(lambda: words))
            free = b.slot(I64, b.op("xor", s.used_word(word), -1))
            stack.enter_context(b.loop(lambda: b.compare("!=", b.load(I64, free), 0)))
            bits = b.load(I64, free)
            index = b.op("or", b.op("shl", word, 6), b.plain_call(I64, "@llvm.cttz.i64", bits, True))
            b.leave_if(b.compare(">=", index, count), b.loops[-1][1])
            b.store(b.op("and", bits, b.op("sub", bits, 1)), free)
        else:
            index = stack.enter_context(b.count(lambda: count))
        begin_round()
        e.poll()
        s.enter(level, index)
        yield


def _offer(unit: Unit) -> None:
    with unit.define("@spec.offer", VOID) as e:
        b = e.b
        size, offered = b.slot(I64, 0), b.slot(I1, False)
        for kind, alphabet in enumerate(unit.model.alphabets):
            s = _Symbol(e, kind, alphabet)
            reads = _with_lets(alphabet, [*alphabet.listing(), alphabet.heuristic.h, *_phase_parts(alphabet)])
            _refresh(e, reads)
            with ExitStack() as stack:
                for level in alphabet.levels:
                    stack.enter_context(_each(s, level, reads))
                e.varying = {
                    each
                    for level in alphabet.levels[-1:]
                    for each in (level.index, *(let.variable for let in level.bindings))
                }
                b.store(True, offered)
                s.unless_feasible(stack.enter_context(b.region()))
                gene = {
                    "h": s.value(alphabet.heuristic.h),
                    "phase": s.phase(),
                    "symbol": s.symbol(),
                    "at": s.at(),
                }
                index = b.load(I64, size)
                with b.when(b.compare("==", index, e.read("candidates.capacity")), rarely=True):
                    e.write("candidates.size", index)
                    e.write("fault", 0)
                    b.call(VOID, "@heurdsl.more_candidates", e.machine)
                candidate = b.at(e.read("candidates.data", PTR), index, ctypes.sizeof(Gene))
                for name, value in gene.items():
                    b.store(value, b.at(candidate, getattr(Gene, name).offset), "candidate")
                b.store(b.op("add", index, 1), size)
        e.write("candidates.size", b.load(I64, size))
        e.write("offered", b.load(I1, offered))


@contextmanager
def _outward(s: _Symbol, level: Level, hint: Value, exact: Value) -> Iterator[None]:
    """A loop over a level's values that starts at `hint`, near which a symbol that has moved will be."""
    e, b = s.e, s.e.b
    count = s.count(level)
    known = b.compare("<", hint, count)
    hint = b.select(known, hint, 0)
    rounds = b.select(b.op("and", exact, known), 1, count)
    begin_round = loops.round_starter(e, s.alphabet.listing())
    with b.count(lambda: rounds) as k:
        begin_round()
        # hint, hint - 1, hint + 1, hint - 2, ..., wrapping round
        index = b.op("add", hint, b.op("xor", b.op("lshr", k, 1), b.op("sub", 0, b.op("and", k, 1))))
        index = b.select(b.compare("<", index, 0), b.op("add", index, count), index)
        index = b.select(b.compare(">=", index, count), b.op("sub", index, count), index)
        e.poll()
        if s.alphabet.used:
            bit = b.op("lshr", s.used_word(b.op("lshr", index, 6)), b.op("and", index, 63))
            b.leave_if(b.cast("trunc", bit, I1), b.loops[-1][0])
        s.enter(level, index)
        yield


def _for_the_symbol(
    e: Emitter, reads: Callable[[Alphabet], list[Stmt]], then: Callable[[_Symbol], None]
) -> None:
    """Find the symbol that the function's arguments name, and run `then` on it."""
    b, (_, symbol, at) = e.b, e.b.arguments
    for kind, alphabet in enumerate(e.unit.model.alphabets):
        with ExitStack() as stack:
            stack.enter_context(b.when(b.compare("==", b.op("and", symbol, (1 << KIND_BITS) - 1), kind)))
            s = _Symbol(e, kind, alphabet)
            _refresh(e, _with_lets(alphabet, [*alphabet.listing(), *reads(alphabet)]))
            exact = b.compare("!=", at, ANYWHERE) if alphabet.fixed else constant(False)
            for number, level in enumerate(alphabet.levels):
                stack.enter_context(_outward(s, level, s.position(at, number), exact))
            with b.when(b.compare("==", s.symbol(), symbol)):
                then(s)
                b.give()


def _take(unit: Unit) -> None:
    def apply(s: _Symbol) -> None:
        with b.region() as infeasible:
            s.unless_feasible(infeasible)
            e.write("gene.symbol", b.arguments[1])
            e.write("gene.phase", s.phase())
            e.write("gene.at", s.at())
            e.run([*s.alphabet.needs(s.alphabet.apply, s.done), *s.alphabet.apply])
            e.write("taken", True)
            e.write("step", b.op("add", e.read("step"), 1))
            b.call(VOID, "@look", e.machine)

    with unit.define("@spec.take", VOID, I64, I64) as e:
        b = e.b
        e.write("taken", False)
        _for_the_symbol(e, lambda alphabet: [*_phase_parts(alphabet), *alphabet.apply], apply)


def name_parts(alphabet: Alphabet) -> list[Expr]:
    phase = alphabet.heuristic.phase
    return [*alphabet.key.parts, *(phase.parts if phase else [])]


def _name(unit: Unit) -> None:
    """(symbol, at) writes the parts of a candidate's key and phase to the layout's `names`."""

    def write(s: _Symbol) -> None:
        for i, part in enumerate(name_parts(s.alphabet)):
            e.b.store(s.value(part), e.b.at(e.machine, unit.layout.names + 8 * i))
        e.write("gene.at", s.at())

    with unit.define("@spec.name", VOID, I64, I64, attributes=COLD) as e:
        _for_the_symbol(e, lambda alphabet: [*name_parts(alphabet)], write)


def _total_miss(rules: Sequence[Rule]) -> Expr:
    span = rules[0].test.span
    total = var(Variable("", t.FLOAT), span)
    body: list[Stmt] = [Let(total.variable, Const(t.FLOAT, span, 0.0))]
    for rule in rules:
        body += nest(
            rule.levels, [If(rule.test, [], [Assign(total, Op(t.FLOAT, span, "+", [total, rule.miss]))])]
        )
    return block(body, total)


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
        b, misses = e.b, [_total_miss(model.requires)] if model.requires else []
        _refresh(e, [*misses, *(objective.value for objective in model.objectives)])
        e.write("score.miss", e.value(misses[0]) if misses else 0.0)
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
        found = suspects(unit.model.requires)
        _refresh(e, [found] if found else [])
        e.write("result", e.b.bits(e.value(found)) if found else 0)


def _bound(unit: Unit) -> None:
    model = unit.model
    with unit.define("@spec.bound", VOID) as e:
        _refresh(e, [*model.hopeful, *model.assured])
        for path, bounds in (("hopeful", model.hopeful), ("assured", model.assured)):
            for i, bound in enumerate(bounds):
                _store_key(e, path, i, e.value(bound), model.objectives[i])


def _report(unit: Unit) -> None:
    """(number) evaluates one of `reports` into `result`."""
    with unit.define("@spec.report", VOID, I64, attributes=COLD) as e:
        for number, value in enumerate(reports(unit.model)):
            with e.b.when(e.b.compare("==", e.b.arguments[1], number)):
                _refresh(e, [value])
                e.write("result", e.b.bits(e.value(value)))
