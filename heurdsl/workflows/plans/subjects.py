"""Finds what, in the name of a symbol or of its step, says which row the symbol is about."""

from __future__ import annotations

from dataclasses import dataclass

from heurdsl.workflows.plans.probe import Codes, Words
from heurdsl.workflows.plans.shape import Shape
from heurdsl.workflows.plans.trace import Trace

Source = str | int  # "phase", "step", or the number of a part of the symbol's name


@dataclass
class Subjects:
    sources: dict[int, Source]  # by alphabet. Where symbols pick the rows, those that place none are left out
    keys: dict[int, Codes]  # the row that each number stands for

    def number(self, words: Words) -> int:
        return _number(words, self._source(words.kind))

    def code(self, kind: int) -> tuple[str, str]:
        """For a graft: the `let` that it needs, and the expression."""
        source = self._source(kind)
        name = f"pin__part{source}" if isinstance(source, int) else f"pin__{source}"
        return f"let {name} = step", name

    def _source(self, kind: int) -> Source:
        return self.sources.get(kind, next(iter(self.sources.values())))


def subjects(shape: Shape, trace: Trace) -> Subjects | None:
    seen = [(words, entry.key) for _, words, entry in shape.observed() if entry]
    seen += [(step.words, step.key) for step in trace.steps if step.key is not None]
    parts = range(min((len(words.key) for words, _ in seen), default=0))
    sources: list[Source] = [*parts] if shape.picked else ["phase", "step"]
    for source in sources if seen else ():
        pairs = {(_number(words, source), key) for words, key in seen}
        if len(pairs) == len(dict(pairs)) == len({key for _, key in pairs}):
            return Subjects(dict.fromkeys((words.kind for words, _ in seen), source), dict(pairs))
    return None


def _number(words: Words, source: Source) -> int:
    return words.key[source] if isinstance(source, int) else words.phase if source == "phase" else words.step
