"""Takes decisions one by one from an empty state, with every rule checked, and says what came of them."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from heurdsl.base.errors import RunError
from heurdsl.model import types as t
from heurdsl.model.results import Breach, Charge, Number, Penalty, Picture, Rows
from heurdsl.model.spec import Rule
from heurdsl.native import Flag, Instance, Processor
from heurdsl.native.kernel.machine import ANYWHERE, KIND_BITS
from heurdsl.reference import construction, wording
from heurdsl.reference.costs import costs
from heurdsl.runtime.task import evaluator
from heurdsl.search import standard as search
from heurdsl.search.individual import objective_of
from heurdsl.workflows.naming import Decision, Naming, symbol_text

MOST_BREACHES = 200
_MOST_CHARGES = 5000


class Replay:
    def __init__(self, instance: Instance, flag: Flag) -> None:
        self.model, self.flag = instance.model, flag
        self.processor, self.naming = Processor(instance, flag), Naming(instance)
        self.machine = self.processor.machine
        self.processor.run(search.restart)

    def name(self, symbol: int, at: int) -> Decision:
        """A symbol that is on offer now. Its place is added only if another has the same name."""
        alphabet = self.naming.alphabet(symbol)
        may_have_twin = alphabet.renamed or not alphabet.fixed
        parts = self.processor.name(symbol, ANYWHERE if may_have_twin else at)
        if self.machine.gene.at == at:
            return self.naming.decision(alphabet, parts)
        return self.naming.decision(alphabet, self.processor.name(symbol, at)) | {"at": at}

    def take(self, symbol: int, at: int) -> bool:
        self.processor.run(search.advance, symbol, at)
        return bool(self.machine.taken)

    def is_complete(self) -> bool:
        if self.model.complete:
            return bool(self.machine.complete)
        self.processor.enter("offer")
        return not self.machine.offered

    def judge(self) -> tuple[list[Number], bool]:
        """The objective of a complete state, and whether it meets every `require`."""
        self.processor.enter("judge")
        return objective_of(self.model, self.machine.score.keys[:]), not self.machine.score.miss

    def breaches(self, most: int | None = MOST_BREACHES) -> Iterator[Breach]:
        """Each way in which a complete state misses a `require`, up to `most` for each."""
        e = evaluator(self.processor, self.flag)
        for rule in self.model.requires:
            for _ in islice(construction.failures(e, rule), most):
                yield wording.breach(e, rule)

    def barred(self) -> Iterator[tuple[Decision, int, Breach]]:
        """Each symbol on offer that is not feasible now, with its key's code and the rule that bars it."""
        e = evaluator(self.processor, self.flag)
        for symbol in construction.symbols(e):
            if rule := symbol.barring_rule():
                decision, breach = self._described(symbol, rule)
                yield decision, self.naming.coded(decision).symbol, breach

    def barring(self, wanted: int, at: int) -> list[Breach]:
        """Every rule that bars a symbol, but for those that an earlier one keeps from being worked out."""
        alphabet, e = self.naming.alphabet(wanted), evaluator(self.processor, self.flag)
        bits, found = 63 // max(1, len(alphabet.levels)), []
        for number, level in enumerate(alphabet.levels):
            e.run(level.setup)
            e.locals[level.index] = at >> number * bits & (1 << bits) - 1
            e.run(level.bindings)
        for rule in alphabet.rules:
            symbol = construction.Symbol(e, replace(alphabet, rules=[rule]), set())
            with contextlib.suppress(RunError):
                if symbol.barring_rule():
                    found.append(self._described(symbol, rule)[1])
        return found

    def exclusion(self, symbol: int) -> Breach | None:
        """The `if` that keeps a symbol off the offer now."""
        e = evaluator(self.processor, self.flag)
        return wording.exclusion(e, self.naming.alphabet(symbol), symbol >> KIND_BITS)

    def penalties(self) -> list[Penalty]:
        """What each soft rule costs in a complete state."""
        found = []
        for each in costs(evaluator(self.processor, self.flag)):
            dearest = sorted(each.rounds, key=lambda one: -one.cost)[:_MOST_CHARGES]
            charges = [Charge(message=r.message, rows=r.rows, by=r.amount, cost=r.cost) for r in dearest]
            found.append(Penalty(rule=each.name, cost=each.cost, count=len(each.rounds), charges=charges))
        return found

    def _described(self, symbol: construction.Symbol, rule: Rule) -> tuple[Decision, Breach]:
        e, alphabet, phase = symbol.evaluator, symbol.alphabet, self.model.phase
        shared = [(e.value(part), part.type) for part in phase.parts] if phase else []
        key = [(symbol.value(part), part.type) for part in alphabet.key.parts]
        decision = {"symbol": alphabet.name}
        if key:
            decision["key"] = self.naming.shown(alphabet.key, [value for value, _ in key])
        if phase:
            decision["phase"] = self.naming.shown(phase, [value for value, _ in shared])
        breach = wording.breach(e, rule, [row for pair in shared + key for row in wording.rows_in(*pair)])
        breach.step, breach.symbol = self.machine.step, symbol_text(decision)
        return decision, breach

    def place(self) -> str:
        """The present step and phase, for a message."""
        step, phase = f"step {self.machine.step}", self.model.phase
        if phase is None:
            return step
        e = evaluator(self.processor, self.flag)
        named = [
            f"{part.type.table if isinstance(part.type, t.Row) else self.model.source.quote(part.span)} "
            f"{wording.presented(e.given, e.value(part), part.type)}"
            for part in phase.parts
        ]
        return f"{step} ({', '.join(named)})"

    def dead_end(self) -> tuple[str, list[Breach]]:
        breaches = [breach for _, _, breach in islice(self.barred(), 100 * MOST_BREACHES)]
        if not breaches:
            return f"At step {self.machine.step} no symbol is on offer, yet `complete when` is false.", []
        # A symbol without parameters is usually the last resort, so what bars it is the real cause.
        breaches.sort(key=lambda breach: "(" in (breach.symbol or ""))
        first = breaches[0]
        message = (
            f"At {self.place()} no symbol is feasible: `{first.symbol}` breaks {first.rule}: {first.message}."
        )
        if not self.model.complete:
            message += " If the solution may end here, add `complete when`, or filter the alphabet with `if`."
        return message, breaches[:MOST_BREACHES]

    def outputs(self) -> dict[str, Rows]:
        first, given = len(self.model.checks), self.processor.instance.values
        return {
            name: wording.presented(given, self.processor.report(first + i), rows.type)
            for i, (name, rows) in enumerate(self.model.outputs.items())
        }

    def pictures(self) -> list[Picture]:
        reports = self.processor.instance.program.reports
        return [
            Picture(
                kind=p.kind,
                table=p.table,
                roles=p.roles,
                via=self.processor.report(reports.index(p.via)) if p.via else None,
            )
            for p in self.model.pictures
        ]


def missed(breaches: list[Breach], most: int | None = MOST_BREACHES) -> str:
    sentences = []
    for rule in dict.fromkeys(breach.rule for breach in breaches):
        amounts = [breach.by or 0 for breach in breaches if breach.rule == rule]
        scope = f"its first {most} breaches" if len(amounts) == most else "all"
        sentences.append(f"Rule `{rule}` is missed by {sum(amounts):.10g} in {scope}.")
    return " ".join(sentences)
