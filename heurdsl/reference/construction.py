"""A construction in plain Python: the symbols on offer, the rule that bars each, and taking one."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from heurdsl.base.errors import RunError
from heurdsl.model.spec import Alphabet, Rule, needed
from heurdsl.model.tree import Expr, Variable
from heurdsl.reference.evaluator import Evaluator


@dataclass
class Symbol:
    """Good only until the next one is listed: its parameters are the evaluator's local variables."""

    evaluator: Evaluator
    alphabet: Alphabet
    done: set[Variable]

    def value(self, node: Expr) -> Any:
        self.evaluator.run(self.alphabet.needs([node], self.done))
        return self.evaluator.value(node)

    def barring_rule(self) -> Rule | None:
        """The first `feasible` that fails, with the evaluator left at the values that it fails for."""
        for rule in self.alphabet.rules:
            self.evaluator.run(self.alphabet.needs(rule.parts(), self.done))
            for _ in failures(self.evaluator, rule):
                return rule
        return None

    def take(self) -> None:
        e, apply = self.evaluator, self.alphabet.apply
        e.run(self.alphabet.needs(apply, self.done))
        for let in needed(e.model.derived, apply):  # they mean the state before the step
            with contextlib.suppress(RunError):
                e.lookup(let.variable)
        e.run(apply)
        e.advance()


def start(evaluator: Evaluator) -> None:
    for let in evaluator.model.constants + evaluator.model.states:
        evaluator.lookup(let.variable)


def symbols(evaluator: Evaluator) -> Iterator[Symbol]:
    for alphabet in evaluator.model.alphabets:
        for _ in evaluator.rounds(alphabet.levels):
            if alphabet.used:
                index = evaluator.locals[alphabet.levels[0].index]
                if evaluator.lookup(alphabet.used)[index >> 6] >> (index & 63) & 1:
                    continue
            yield Symbol(evaluator, alphabet, set())


def failures(evaluator: Evaluator, rule: Rule) -> Iterator[None]:
    return (None for _ in evaluator.rounds(rule.levels) if not evaluator.value(rule.test))
