"""A construction that can try a symbol, see what it does to an output, and take it even if it is barred."""

from __future__ import annotations

import contextlib
import functools
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurdsl.base.errors import RunError
from heurdsl.model import types as t
from heurdsl.model.spec import Model, mix
from heurdsl.model.tree import Const
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import KIND_BITS
from heurdsl.native.memory import read
from heurdsl.native.program import CANDIDATE, Genes
from heurdsl.search import standard as search
from heurdsl.workflows.outputs import discrete_columns, flattened
from heurdsl.workflows.plans import kernel
from heurdsl.workflows.replay import Replay

Cells = NDArray[np.int64]  # an output, a row for each of its rows
Codes = tuple[int, ...]
_KINDS = (1 << KIND_BITS) - 1
MOST_ALPHABETS = (_KINDS + 1) // 2


class Choice(NamedTuple):
    symbol: int
    at: int
    barred: bool

    @property
    def kind(self) -> int:
        return self.symbol & _KINDS


class Words(NamedTuple):
    """What names a choice, as native code sees it."""

    kind: int
    key: Codes
    phase: int
    step: int

    @property
    def symbol(self) -> int:
        return mix(functools.reduce(mix, self.key, 0), self.kind)


def probing(model: Model) -> Model:
    """Each alphabet gets a twin without rules, and each output becomes a list of whole numbers."""
    zero = Const(t.FLOAT, model.span, 0.0)
    twins = [
        replace(
            a, rules=[], heuristics={name: replace(h, h=zero, ties=[]) for name, h in a.heuristics.items()}
        )
        for a in model.alphabets
    ]
    outputs = {
        table: flattened(model, table, [[name] for name in discrete_columns(model, table)])
        for table in model.outputs
        if discrete_columns(model, table)
    }
    return replace(model, alphabets=[*model.alphabets, *twins], outputs=outputs, pictures=[])


class Probe:
    """Works on a replay of a `probing` model."""

    def __init__(self, replay: Replay) -> None:
        self.replay, self.processor, self.machine = replay, replay.processor, replay.machine
        self._twin = len(replay.model.alphabets) // 2
        self._snapshots = kernel.Snapshots()

    def restart(self) -> None:
        self.processor.run(search.restart)

    def offer(self) -> list[Choice]:
        """The feasible symbols in the rule's order, then the barred ones. Empty in a complete state."""
        strict, twins = self._listed()
        strict = strict[np.argsort(strict["h"], kind="stable")]
        feasible = dict.fromkeys(zip(strict["symbol"].tolist(), strict["at"].tolist(), strict=True))
        every = zip((twins["symbol"] - self._twin).tolist(), twins["at"].tolist(), strict=True)
        barred = [Choice(*pair, True) for pair in every if pair not in feasible]
        return [*(Choice(*pair, False) for pair in feasible), *barred]

    def pick(self, chance: random.Random | None, lawless: bool = False) -> Choice | None:
        """The rule's choice or a random one, without the cost of a list. It is barred only if all are, or
        perhaps if `lawless`, and then it is called so."""
        strict, twins = self._listed()
        barred = lawless or not len(strict)
        pool = twins if barred else strict
        if not len(pool):
            return None
        found = pool[chance.randrange(len(pool)) if chance else pool["h"].argmin()]
        return Choice(int(found["symbol"]) - self._twin * barred, int(found["at"]), barred)

    def _listed(self) -> tuple[Genes, Genes]:
        found = np.zeros(0, CANDIDATE) if self.machine.complete else self.processor.candidates()
        is_twin = (found["symbol"] & _KINDS) >= self._twin
        return found[~is_twin], found[is_twin]

    def take(self, choice: Choice) -> None:
        self.replay.take(choice.symbol + self._twin, choice.at)

    @contextlib.contextmanager
    def trying(self, choice: Choice) -> Iterator[None]:
        start = self._snapshots.words.size
        self.processor.run(kernel.push, self._snapshots)
        try:
            self.take(choice)
            yield
        finally:
            self.processor.run(kernel.pop, self._snapshots, start)

    def cells(self, table: str, width: int) -> Cells:
        model = self.replay.model
        self.processor.enter("report", len(model.checks) + list(model.outputs).index(table))
        return read(Array.from_address(self.machine.result), np.dtype(np.int64)).reshape(-1, width)

    def after(self, choice: Choice, table: str, width: int) -> Cells | None:
        """None if the spec fails on a barred symbol: its rules may be there to guard `apply`."""
        try:
            with self.trying(choice):
                return self.cells(table, width)
        except RunError:
            if choice.barred:
                return None
            raise

    def words(self, choice: Choice) -> Words:
        alphabet, ranks = self.replay.model.alphabets[choice.kind], self.replay.naming.texts
        key = alphabet.key
        parts = [*key.parts, *(alphabet.heuristic.phase.parts if alphabet.heuristic.phase else [])]
        values = self.processor.name(choice.symbol, choice.at)
        codes = [ranks[v] if part.type in t.TEXTS else int(v) for v, part in zip(values, parts, strict=True)]
        count = len(key.parts)
        return Words(
            choice.kind, tuple(codes[:count]), functools.reduce(mix, codes[count:], 0), self.machine.step
        )


def changed(before: Cells, after: Cells, columns: Sequence[int] | slice = slice(None)) -> list[Codes]:
    """The rows of `after` that `before` lacks. Most lie outside the short stretch in which the two differ."""
    shared = min(len(before), len(after))
    head = _agreeing(before[:shared], after[:shared])
    tail = _agreeing(before[len(before) - shared + head :][::-1], after[len(after) - shared + head :][::-1])
    old = set(map(tuple, before[head : len(before) - tail][:, columns].tolist()))
    return [row for row in map(tuple, after[head : len(after) - tail][:, columns].tolist()) if row not in old]


def _agreeing(a: Cells, b: Cells) -> int:
    """How many rows are the same before the first that differs."""
    differs = (a != b).ravel()
    return int(differs.argmax()) // a.shape[1] if differs.any() else len(a)
