"""The entries that find the symbol which a gene names, to take it or to spell out its name."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from heurdsl.model.spec import Alphabet
from heurdsl.model.tree import Expr, Level, Stmt
from heurdsl.native import temporaries
from heurdsl.native.builder import I1, I64, VOID, Value, constant
from heurdsl.native.derived import refresh
from heurdsl.native.emitter import COLD, Emitter, Unit
from heurdsl.native.kernel.machine import ANYWHERE, KIND_BITS
from heurdsl.native.symbols import Symbol, phase_parts, with_lets


@contextmanager
def _outward(s: Symbol, level: Level, hint: Value, exact: Value) -> Iterator[None]:
    """A loop over a level's values that starts at `hint`, near which a symbol that has moved will be."""
    e, b = s.e, s.e.b
    count = s.count(level)
    begin_round = temporaries.round_starter(e, s.alphabet.listing())
    with b.region() as end:
        index, done = b.slot(I64, hint), b.slot(I64, 0)
        rounds = b.slot(I64, b.select(exact, 1, count))
        with b.when(b.compare(">=", hint, count), rarely=True):
            b.leave_if(b.compare("<=", count, 0), end)
            b.store(0, index)
            b.store(count, rounds)
        top = b.label()
        b.go(top, top)
        with b.region() as onward:
            b.loops.append((onward, end))
            begin_round()
            at = b.load(I64, index)
            if s.alphabet.used:
                bit = b.op("lshr", s.used_word(b.op("lshr", at, 6)), b.op("and", at, 63))
                b.leave_if(b.cast("trunc", bit, I1), onward, rarely=True)
            e.set(level.index, at)
            s.enter(level)
            yield
            b.loops.pop()
        k = b.op("add nuw nsw", b.load(I64, done), 1)
        b.store(k, done)
        b.leave_if(b.compare(">=", k, b.load(I64, rounds)), end)
        e.poll()
        # hint, hint - 1, hint + 1, hint - 2, ..., wrapping round
        at = b.op("add", at, b.select(b.cast("trunc", k, I1), b.op("sub", 0, k), k))
        b.store(at, index)
        with b.when(b.compare(">=", at, count, unsigned=True)):
            b.store(b.op("add", at, b.select(b.compare("<", at, 0), count, b.op("sub", 0, count))), index)
        b.go(top)


def _for_the_symbol(
    e: Emitter, reads: Callable[[Alphabet], list[Stmt]], then: Callable[[Symbol], None]
) -> None:
    """Find the symbol that the function's arguments name, and run `then` on it."""
    b, (_, symbol, at) = e.b, e.b.arguments
    for kind, alphabet in enumerate(e.unit.model.alphabets):
        with ExitStack() as stack:
            stack.enter_context(b.when(b.compare("==", b.op("and", symbol, (1 << KIND_BITS) - 1), kind)))
            s = Symbol(e, kind, alphabet)
            refresh(e, with_lets(alphabet, [*alphabet.listing(), *reads(alphabet)]))
            exact = b.compare("!=", at, ANYWHERE) if alphabet.fixed else constant(False)
            for number, level in enumerate(alphabet.levels):
                stack.enter_context(_outward(s, level, s.position(at, number), exact))
            with b.when(b.compare("==", s.symbol(), symbol)):
                then(s)
                b.give()


def emit_take(unit: Unit) -> None:
    def apply(s: Symbol) -> None:
        with b.region() as infeasible:
            s.unless_feasible(infeasible)
            e.write("gene.symbol", b.arguments[1])
            e.write("gene.phase", s.phase())
            e.write("gene.at", s.at())
            e.run([*s.alphabet.needs(s.alphabet.apply, s.done), *s.alphabet.apply])
            b.go(taken)

    with unit.define("@spec.take", VOID, I64, I64) as e:
        b = e.b
        e.write("taken", False)
        with b.region() as taken:
            _for_the_symbol(e, lambda alphabet: [*phase_parts(alphabet), *alphabet.apply], apply)
            b.give()
        e.write("taken", True)
        e.write("step", b.op("add", e.read("step"), 1))
        b.call(VOID, "@spec.look", e.machine, inline=not e.cold)


def name_parts(alphabet: Alphabet) -> list[Expr]:
    phase = alphabet.heuristic.phase
    return [*alphabet.key.parts, *(phase.parts if phase else [])]


def emit_name(unit: Unit) -> None:
    """(symbol, at) writes the parts of a candidate's key and phase to the layout's `names`."""

    def write(s: Symbol) -> None:
        for i, part in enumerate(name_parts(s.alphabet)):
            e.b.store(s.value(part), e.b.at(e.machine, unit.layout.names + 8 * i))
        e.write("gene.at", s.at())

    with unit.define("@spec.name", VOID, I64, I64, attributes=COLD) as e:
        _for_the_symbol(e, lambda alphabet: [*name_parts(alphabet)], write)
