"""The entry that lists the feasible symbols."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence

from heurdsl.model.spec import Alphabet
from heurdsl.model.tree import Level
from heurdsl.native import loops, objects
from heurdsl.native.builder import F64, I1, I64, PTR, VOID, Value
from heurdsl.native.derived import refresh
from heurdsl.native.emitter import Emitter, Unit
from heurdsl.native.kernel.base import offset_of
from heurdsl.native.kernel.machine import Candidate
from heurdsl.native.kernel.ties import LEADERS, Rank
from heurdsl.native.symbols import Symbol, phase_parts, with_lets


def emit_offer(unit: Unit) -> None:
    with unit.define("@spec.offer", VOID) as e:
        listing = _Listing(e)
        for kind, alphabet in enumerate(unit.model.alphabets):
            listing.add_all(kind, alphabet)
        e.write("candidates.size", e.b.load(I64, listing.size))
        e.write("offered", e.b.load(I1, listing.offered))


class _Listing:
    def __init__(self, e: Emitter) -> None:
        self.e, self.b = e, e.b
        self.size, self.offered = e.b.slot(I64, 0), e.b.slot(I1, False)
        if any(alphabet.heuristic.ties for alphabet in e.unit.model.alphabets):
            self._ranks = e.b.slot(f"[{ctypes.sizeof(Rank) // 8 * (LEADERS + 1)} x i64]")

    def add_all(self, kind: int, alphabet: Alphabet) -> None:
        e, heuristic = self.e, alphabet.heuristic
        ranking = [heuristic.h, *heuristic.ties, *phase_parts(alphabet)]
        reads = with_lets(alphabet, [*alphabet.listing(), *ranking])
        refresh(e, reads)
        objects.preload(e, reads)

        def each(levels: Sequence[Level]) -> None:
            if not levels:
                self._add(Symbol(e, kind, alphabet))
                return
            level, s = levels[0], Symbol(e, kind, alphabet)
            counter, hoisting = self._counter(s, level), None
            if len(levels) == 1:
                rest = with_lets(alphabet, [*s.tests, *ranking, alphabet.key.code])
                hoisting = loops.hoisting_for(e, level.index, [*level.bindings, *level.filters, *rest])

            def body() -> None:
                s.enter(level)
                each(levels[1:])

            loops.repeat(counter, reads, body, hoisting)

        each(alphabet.levels)

    def _counter(self, s: Symbol, level: Level) -> loops.Counter:
        e, b, count = self.e, self.b, s.count(level)
        if not s.alphabet.used:
            return loops.Counter(e, level.index, lambda: count)
        return loops.BitCounter(e, level.index, count, lambda word: b.op("xor", s.used_word(word), -1))

    def _add(self, s: Symbol) -> None:
        e, b, heuristic = self.e, self.b, s.alphabet.heuristic
        b.store(True, self.offered)
        with b.region() as infeasible:
            s.unless_feasible(infeasible)
            h, *ties = [s.value(part) for part in (heuristic.h, *heuristic.ties)]
            fields = {"h": h, "phase": s.phase(), "symbol": s.symbol(), "at": s.at()}
            index = b.load(I64, self.size)
            self._make_room(index)
            candidate = b.at(e.read("candidates.data", PTR), index, ctypes.sizeof(Candidate))
            for name, value in fields.items():
                b.store(value, b.at(candidate, offset_of(Candidate, name)), "candidate")
            b.store(h, b.at(e.read("keys.data", PTR), index, 8), "candidate")
            b.store(b.op("add", index, 1), self.size)
            if ties:
                self._promote(index, [h, *ties])

    def _make_room(self, index: Value) -> None:
        e, b = self.e, self.b
        full = b.compare("==", index, e.read("candidates.capacity"))
        if e.retreat:
            e.retreat_if(full)
            return
        with b.when(full, rarely=True):
            e.write("candidates.size", index)
            e.write("fault", 0)
            b.call(VOID, "@heurdsl.more_candidates", e.machine)

    def _promote(self, index: Value, parts: list[Value]) -> None:
        b, stride = self.b, ctypes.sizeof(Rank)
        may_lead = [
            lambda: b.compare("<", index, LEADERS),
            lambda: b.compare("<=", parts[0], b.load(F64, b.at(self._ranks, LEADERS - 1, stride))),
        ]
        with b.when(b.short_circuit(True, may_lead)):
            newest = b.at(self._ranks, LEADERS, stride)
            for i in range(stride // 8):
                b.store(parts[i] if i < len(parts) else 0.0, b.at(newest, i, 8))
            b.call(VOID, "@heurdsl.promote", self.e.machine, b.bits(self._ranks), index)
