"""The entries that list, take and name the symbols of a spec's alphabets."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from heurdsl.model import types as t
from heurdsl.model.spec import Alphabet, needed
from heurdsl.model.tree import Expr, Level, Opcode, Stmt, Variable, exists, is_cheap, test, var
from heurdsl.native import objects, temporaries
from heurdsl.native.builder import I1, I64, PTR, VOID, Value, constant
from heurdsl.native.derived import refresh
from heurdsl.native.emitter import COLD, Emitter, Unit
from heurdsl.native.kernel.machine import ANYWHERE, KIND_BITS, Candidate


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
                holds = test(Opcode.NOT, exists(rule.levels, test(Opcode.NOT, holds), holds.span))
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


def _shortlisted(e: Emitter, word: Value) -> Value:
    b, size = e.b, e.read("shortlist.size")
    return b.choose(
        b.compare("<", word, size),
        I64,
        lambda: b.load(I64, b.at(e.read("shortlist.data", PTR), word, 8), "shortlist"),
        lambda: b.select(b.compare("==", size, 0), -1, 0),
    )


@contextmanager
def _each(s: _Symbol, level: Level, reads: Sequence[Stmt]) -> Iterator[None]:
    """A loop over a level's values that have not been used up."""
    e, b = s.e, s.e.b
    count = s.count(level)
    begin_round = temporaries.round_starter(e, reads)
    with ExitStack() as stack:
        if s.alphabet.used:
            words = b.op("add", b.op("ashr", count, 6), 1)
            word = stack.enter_context(b.count(lambda: words))
            e.poll()
            free = b.slot(I64, b.op("and", b.op("xor", s.used_word(word), -1), _shortlisted(e, word)))
            stack.enter_context(b.loop(lambda: b.compare("!=", b.load(I64, free), 0)))
            bits = b.load(I64, free)
            index = b.op("or", b.op("shl", word, 6), b.plain_call(I64, "@llvm.cttz.i64", bits, True))
            b.leave_if(b.compare(">=", index, count), b.loops[-1][1])
            b.store(b.op("and", bits, b.op("sub", bits, 1)), free)
        else:
            index = stack.enter_context(b.count(lambda: count))
        begin_round()
        if not (s.alphabet.used and is_cheap(reads)):
            e.poll()
        s.enter(level, index)
        yield


def emit_offer(unit: Unit) -> None:
    with unit.define("@spec.offer", VOID) as e:
        b = e.b
        size, offered = b.slot(I64, 0), b.slot(I1, False)
        for kind, alphabet in enumerate(unit.model.alphabets):
            s = _Symbol(e, kind, alphabet)
            reads = _with_lets(alphabet, [*alphabet.listing(), alphabet.heuristic.h, *_phase_parts(alphabet)])
            refresh(e, reads)
            objects.preload(e, reads)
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
                candidate = b.at(e.read("candidates.data", PTR), index, ctypes.sizeof(Candidate))
                for name, value in gene.items():
                    b.store(value, b.at(candidate, getattr(Candidate, name).offset), "candidate")
                b.store(gene["h"], b.at(e.read("keys.data", PTR), index, 8), "candidate")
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
    begin_round = temporaries.round_starter(e, s.alphabet.listing())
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
            refresh(e, _with_lets(alphabet, [*alphabet.listing(), *reads(alphabet)]))
            exact = b.compare("!=", at, ANYWHERE) if alphabet.fixed else constant(False)
            for number, level in enumerate(alphabet.levels):
                stack.enter_context(_outward(s, level, s.position(at, number), exact))
            with b.when(b.compare("==", s.symbol(), symbol)):
                then(s)
                b.give()


def emit_take(unit: Unit) -> None:
    def apply(s: _Symbol) -> None:
        with b.region() as infeasible:
            s.unless_feasible(infeasible)
            e.write("gene.symbol", b.arguments[1])
            e.write("gene.phase", s.phase())
            e.write("gene.at", s.at())
            e.run([*s.alphabet.needs(s.alphabet.apply, s.done), *s.alphabet.apply])
            e.write("taken", True)
            e.write("step", b.op("add", e.read("step"), 1))
            b.call(VOID, "@spec.look", e.machine)

    with unit.define("@spec.take", VOID, I64, I64) as e:
        b = e.b
        e.write("taken", False)
        _for_the_symbol(e, lambda alphabet: [*_phase_parts(alphabet), *alphabet.apply], apply)


def name_parts(alphabet: Alphabet) -> list[Expr]:
    phase = alphabet.heuristic.phase
    return [*alphabet.key.parts, *(phase.parts if phase else [])]


def emit_name(unit: Unit) -> None:
    """(symbol, at) writes the parts of a candidate's key and phase to the layout's `names`."""

    def write(s: _Symbol) -> None:
        for i, part in enumerate(name_parts(s.alphabet)):
            e.b.store(s.value(part), e.b.at(e.machine, unit.layout.names + 8 * i))
        e.write("gene.at", s.at())

    with unit.define("@spec.name", VOID, I64, I64, attributes=COLD) as e:
        _for_the_symbol(e, lambda alphabet: [*name_parts(alphabet)], write)
