"""Tells the terms' values for a step's candidates, through a copy of the spec whose h is any one term."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from heurdsl import language
from heurdsl.base.errors import RunError
from heurdsl.model.source import Source
from heurdsl.native import Flag, Genes, Instance, Processor, Program
from heurdsl.native.kernel.machine import KIND_BITS
from heurdsl.search import standard
from heurdsl.workflows.terms.sums import Line, fresh_name, rewritten

_HUGE = 1e100  # stands for infinity, so that differences can be taken


def probe_program(
    source: Source, heuristic: str | None, lines: Sequence[Line], terms: Sequence[Sequence[str]]
) -> Program:
    """`terms` has a list for each line. A further param says which of them is h."""
    which = fresh_name(source, "term")

    def choice(terms: Sequence[str], first: int) -> str:
        if len(terms) <= 1:
            return f"1.0 * ({terms[0] or 1})" if terms else "0"
        half = len(terms) // 2
        early, late = choice(terms[:half], first), choice(terms[half:], first + half)
        return f"({early} if {which} < {first + half} else {late})"

    probing = [(line, line.text([choice(own, 0)])) for line, own in zip(lines, terms, strict=True)]
    model = language.check(f"{rewritten(source, probing)}\nparam {which} = 0", source.file)
    return Program(language.specialise(model, heuristic), optimise=False)


class Probe:
    """It has to be told each decision, to keep in step with the construction that it looks at."""

    def __init__(self, program: Program, values: Mapping[str, object], flag: Flag) -> None:
        which = next(param for param in program.model.params if param.name not in values)
        instance = Instance(program, {**values, which.name: 0})
        instance.prepare(flag, lambda processor, ready: None)
        self._processor, self._cell = Processor(instance, flag), program.layout.offsets[which] // 8
        self._processor.run(standard.restart)

    def advance(self, symbol: int, at: int) -> None:
        self._processor.run(standard.advance, symbol, at)

    def values(self, terms: range, candidates: Genes) -> NDArray[np.float64]:
        """A row for each term, of the candidates' own alphabets. NaN where it cannot be worked out now."""
        table, places = np.full((len(terms), len(candidates)), np.nan), list[int]()
        for row, term in enumerate(terms):
            self._processor.cells[self._cell] = term
            with contextlib.suppress(RunError):
                listed = self._processor.candidates()
                places = places or [
                    int(np.argmax((listed["symbol"] == symbol) & (listed["at"] == at)))
                    for symbol, at in candidates[["symbol", "at"]].tolist()
                ]
                table[row] = listed["h"][places]
        return table.clip(-_HUGE, _HUGE)


def alphabets_of(candidates: Genes) -> NDArray[np.int64]:
    kinds: NDArray[np.int64] = candidates["symbol"] & ((1 << KIND_BITS) - 1)
    return kinds
