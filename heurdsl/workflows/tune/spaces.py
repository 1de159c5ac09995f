"""What is searched: the ranges of some params, or the terms of h as well."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from heurdsl import language
from heurdsl.base.errors import OptionError
from heurdsl.model.spec import Model
from heurdsl.model.tuning import Suggestion, Value
from heurdsl.native import Flag, Instance, Processor, Program
from heurdsl.runtime.task import Task
from heurdsl.workflows.terms.finding import lines_of
from heurdsl.workflows.terms.probe import Probe, probe_program
from heurdsl.workflows.terms.sums import Line, fresh_name, rewritten
from heurdsl.workflows.tune.ranges import Range
from heurdsl.workflows.tune.searches import Proposals
from heurdsl.workflows.tune.selection import Selection
from heurdsl.workflows.tune.survey import Sizes, pooled, survey
from heurdsl.workflows.tune.trials import Points
from heurdsl.workflows.tune.values import best_values


class ParamSpace:
    """A point holds a value for each of `names`, which are params of the instances that `prepare` gives."""

    def __init__(self, ranges: Sequence[Range], present: Sequence[float]) -> None:
        self.ranges, self.names = ranges, [each.param.name for each in ranges]
        self.start = np.clip(
            np.array(present, float), [each.low for each in ranges], [each.high for each in ranges]
        )

    def prepare(self, task: Task, flag: Flag) -> Instance:
        return task.instance(flag)

    def proposals(self, instances: Sequence[int], random: np.random.Generator) -> Proposals:
        return best_values(self.ranges, self.start, random)

    def params(self, point: Points) -> dict[str, Value]:
        values = point[len(point) - len(self.ranges) :]
        return {each.param.name: each.plain(value) for each, value in zip(self.ranges, values, strict=True)}

    def suggestions(self, point: Points) -> tuple[list[Suggestion], str | None]:
        """Also the spec's text with them in place."""
        return [], None


class TermSpace(ParamSpace):
    """It searches a copy of the spec, in which each term has a param for its weight."""

    def __init__(
        self, ranges: Sequence[Range], present: Sequence[float], model: Model, heuristic: str | None
    ) -> None:
        super().__init__(ranges, present)
        self._model, self._lines, source = model, lines_of(model.source, heuristic), model.source
        weights = [term.weight for line in self._lines for term in line.terms]
        if not any(term.text for line in self._lines for term in line.terms):
            raise OptionError(
                f"there is nothing to suggest: no alphabet of {source.file} has a number to weigh"
            )
        prefix = fresh_name(source, "weight")
        self._weights = {f"{prefix}{i}": weight for i, weight in enumerate(weights)}
        self.names, self.start = [*self._weights, *self.names], np.array([*weights, *self.start])
        names = iter(self.names)
        trials = [
            (line, line.text([part.trial_text([*islice(names, len(part.terms))]) for part in line.sums]))
            for line in self._lines
        ]
        text = rewritten(source, trials) + "".join(f"\nparam {name} = 0.0" for name in self._weights)
        self._program = Program(language.specialise(language.check(text, source.file), heuristic))
        terms = [[term.text for term in line.terms] for line in self._lines]
        self._probing = probe_program(source, heuristic, self._lines, terms)
        self._sizes: list[Sizes] = []

    def prepare(self, task: Task, flag: Flag) -> Instance:
        values = task.bound.values
        instance = Task(self._program, replace(task.bound, values=values | self._weights)).instance(flag)
        self._sizes.append(survey(Processor(instance, flag), Probe(self._probing, values, flag), self._lines))
        return instance

    def proposals(self, instances: Sequence[int], random: np.random.Generator) -> Proposals:
        sums = [part for line in self._lines for part in line.sums]
        sizes = pooled([self._sizes[i] for i in instances])
        return Selection(sums, sizes, self.ranges, self.start, random).proposals()

    def suggestions(self, point: Points) -> tuple[list[Suggestion], str | None]:
        source, weights = self._model.source, iter(point.tolist())
        changed: list[tuple[Line, str]] = []
        found: list[Suggestion] = []
        for alphabet, line in zip(self._model.alphabets, self._lines, strict=True):
            parts = [part.text([*islice(weights, len(part.terms))]) for part in line.sums]
            if parts != [part.written for part in line.sums]:
                changed.append((line, text := line.text(parts)))
                old, number = (
                    source.text[line.span.start : line.span.end],
                    source.diagnostic(line.span, "").line,
                )
                found.append(Suggestion(alphabet=alphabet.name, text=text, line=number, replaces=old or None))
        return found, rewritten(source, changed, own_lines=True) if changed else None
