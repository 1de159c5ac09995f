"""One symbol of an alphabet: the code that `offer` and `take` share."""

from __future__ import annotations

from collections.abc import Sequence

from heurdsl.model import types as t
from heurdsl.model.spec import Alphabet, Rule, needed
from heurdsl.model.tree import Expr, Level, Opcode, Stmt, Variable, exists, test, var
from heurdsl.native import objects
from heurdsl.native.builder import I64, Value, constant
from heurdsl.native.emitter import Emitter
from heurdsl.native.kernel.machine import KIND_BITS


class Symbol:
    """The code for one symbol of an alphabet, once its parameters have values."""

    def __init__(self, e: Emitter, kind: int, alphabet: Alphabet) -> None:
        self.e, self.kind, self.alphabet = e, kind, alphabet
        self.done: set[Variable] = set()
        self.bits = 63 // max(1, len(alphabet.levels))  # of `Gene.at` for each parameter
        self.tests = [*map(_holds, alphabet.rules)]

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
        for holds in self.tests:
            self.e.b.leave_unless(self.value(holds), leave)

    def enter(self, level: Level) -> None:
        """Bind a level's names, and go on to the next round if a filter fails."""
        e = self.e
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


def _holds(rule: Rule) -> Expr:
    if not rule.levels:
        return rule.test
    return test(Opcode.NOT, exists(rule.levels, test(Opcode.NOT, rule.test), rule.test.span))


def with_lets(alphabet: Alphabet, nodes: Sequence[Stmt]) -> list[Stmt]:
    return [*needed(alphabet.lets, nodes), *nodes]


def phase_parts(alphabet: Alphabet) -> list[Expr]:
    phase = alphabet.heuristic.phase
    return [phase.code] if phase else []
