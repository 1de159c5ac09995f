"""What the columns of an output mean, and how a construction fills it."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from heurdsl.base.errors import OptionError, RunError
from heurdsl.model import types as t
from heurdsl.model.spec import Model
from heurdsl.workflows.outputs import discrete_columns, plan_table
from heurdsl.workflows.plans.probe import Cells, Codes, Probe, Words
from heurdsl.workflows.plans.samples import Effect, Sample, Step, follow_rule, samples

_KEY_COLUMNS = 3
ADVICE = (
    "Add an output with a row for each decision, in the order taken, whose columns name what was decided, "
    "as in `output plan = [{job: s.job, machine: s.machine} for s in taken]`; or give a result.json"
)


class NoPlans(OptionError):
    """The spec cannot take a table."""

    def __init__(self, model: Model, cause: str) -> None:
        super().__init__(f"{model.source.file} cannot take a table as a solution: {cause}. {ADVICE}")


class Entry(NamedTuple):
    """What matters of an output's row."""

    key: Codes
    values: Codes
    label: int | None  # the construction's own number for its group


@dataclass
class Shape:
    """Columns that have no role follow from the others, so a plan need not have them, nor keep them right."""

    table: str
    types: dict[str, t.Type]
    samples: list[Sample]
    key: list[int]  # the columns that say what a row is about: a trip; a person and a day
    group: int | None = None  # numbers that the construction gives out in turn, so any names will do: a duty
    values: Sequence[int] = ()  # what else is chosen for it: a shift
    picked: bool = False  # the symbol says which row comes next; otherwise the step does
    ordered: bool = False  # rows stand in the order in which they were picked, as a route's stops do
    prefilled: bool = False  # every row is there from the start, and steps change it
    # Symbols only pick rows, and `apply` finds each the first group that will have it.
    is_sorting: bool = False
    keys: frozenset[Codes] = frozenset()  # if every solution has the same rows

    @property
    def roles(self) -> list[int]:
        return [*self.key, *self.values, *([] if self.group is None else [self.group])]

    @property
    def is_sequence(self) -> bool:
        """The order of the rows is all that is decided."""
        return self.ordered and self.group is None and not self.values

    def observed(self) -> Iterator[tuple[Step, Words, Entry | None]]:
        """Each symbol that the samples tried, with the row that it placed."""
        for step in (step for sample in self.samples for step in sample.steps):
            for effect in step.effects:
                yield step, effect.words, next(map(self.entry, _news(self, step, effect)), None)

    def names(self, columns: Iterable[int]) -> list[str]:
        return [list(self.types)[column] for column in columns]

    def entry(self, row: Sequence[int]) -> Entry:
        label = None if self.group is None else row[self.group]
        return Entry(_of(row, self.key), _of(row, self.values), label)

    def entries(self, cells: Cells) -> dict[Codes, Entry]:
        return {entry.key: entry for entry in map(self.entry, cells.tolist())}

    def entry_of_roles(self, cells: Codes) -> Entry:
        size, label = len(self.key), None if self.group is None else cells[-1]
        return Entry(cells[:size], cells[size : size + len(self.values)], label)


def learn(probe: Probe, model: Model) -> Shape:
    """`model` is the spec as it was written."""
    widths = {table: len(discrete_columns(model, table)) for table in probe.replay.model.outputs}
    if not widths:
        raise NoPlans(model, "it has no output with names or whole numbers")
    follow_rule(probe)
    try:
        output = {table: probe.cells(table, width) for table, width in widths.items()}
        table = plan_table(model, output) or next(iter(widths))
        tried = samples(probe, table, widths[table], probe.machine.step)
    except RunError as error:
        place = error.diagnostics[0]
        cause = f"its output fails on a solution that is not finished (line {place.line}: {place.message})"
        raise NoPlans(model, cause) from None
    types = discrete_columns(model, table)
    key = _key(tried, list(types.values()))
    if key is None:
        raise NoPlans(model, f"no columns of `{table}` tell its rows apart")
    shape = Shape(table, types, tried, key, keys=_constant_keys(tried, key))
    steps = [step for sample in tried for step in sample.steps]
    shape.prefilled = bool(steps) and bool(shape.keys) and len(steps[0].before) == len(shape.keys)
    firsts = [[_of(row, key) for each in step.effects for row in _news(shape, step, each)] for step in steps]
    shape.picked = any(len(set(keys)) > 1 for keys in firsts)
    if shape.prefilled:  # whichever row is picked first may well stay as it is
        shape.picked |= len(steps[0].effects) > 1 and not firsts[0]
    shape.ordered = shape.picked and all(each.at_end for step in steps for each in step.effects if each.rows)
    decided = [column for column in range(len(types)) if column not in key and _varies(tried, key, column)]
    shape.group = next((column for column in decided if _counts_up(shape, column)), None)
    shape.values = _deciding(shape, [column for column in decided if column != shape.group])
    if shape.picked and not shape.ordered and _is_reordered(shape):
        shape.ordered = _grows_at_ends(shape)
        if not shape.ordered and not shape.values:
            raise NoPlans(model, f"the order of `{table}` matters, and is not the order of the decisions")
    if shape.group is None and not shape.values and decided:
        quiet = any(not effect.rows for step in steps for effect in step.effects)
        if not shape.ordered and shape.keys:
            follows = shape.names(decided)[0]
            raise NoPlans(model, f"`{follows}` follows from the order of decisions, which `{table}` hides")
        shape.values = decided[:1] if shape.ordered and quiet else ()
    has_no_choice = [len(alphabet.levels) for alphabet in model.alphabets] == [1]
    shape.is_sorting = shape.picked and shape.group is not None and not shape.ordered and has_no_choice
    return shape


def _of(row: Sequence[int], columns: Iterable[int]) -> Codes:
    return tuple(row[column] for column in columns)


def _news(shape: Shape, step: Step, effect: Effect) -> list[Codes]:
    """The rows that an effect is about. It may also change a total that earlier rows show."""
    if shape.prefilled or len(effect.rows) < 2:
        return effect.rows[:1]
    old = set(map(tuple, step.before[:, shape.key].tolist()))
    return [row for row in effect.rows if _of(row, shape.key) not in old][:1]


def _rows(tried: list[Sample]) -> Iterator[Sequence[int]]:
    for sample in tried:
        yield from sample.cells.tolist()
        yield from (row for step in sample.steps for effect in step.effects for row in effect.rows)


def _key(tried: list[Sample], types: list[t.Type]) -> list[int] | None:
    """The fewest columns that tell rows apart; of several, those that name the same things every time."""

    def is_unique(columns: list[int]) -> bool:
        return all(len(set(map(tuple, each.cells[:, columns].tolist()))) == len(each.cells) for each in tried)

    def rank(columns: list[int]) -> tuple[bool, int, int]:
        times = sum(types[column] in (t.TIME, t.DURATION) for column in columns)
        return not _constant_keys(tried, columns), times, sum(types[column] == t.INT for column in columns)

    for size in range(1, _KEY_COLUMNS + 1):
        if found := [*filter(is_unique, map(list, itertools.combinations(range(len(types)), size)))]:
            return min(found, key=rank)
    return None


def _constant_keys(tried: list[Sample], key: list[int]) -> frozenset[Codes]:
    complete = [sample for sample in tried if sample.objective is not None]
    sets = {frozenset(map(tuple, sample.cells[:, key].tolist())) for sample in complete}
    return sets.pop() if len(sets) == 1 else frozenset()


def _varies(tried: list[Sample], key: list[int], column: int) -> bool:
    seen: dict[Codes, int] = {}
    return any(seen.setdefault(_of(row, key), row[column]) != row[column] for row in _rows(tried))


def _counts_up(shape: Shape, column: int) -> bool:
    """Whether the rule's answer numbers without gaps, and no step has a choice between two unused numbers."""
    numbers = set(shape.samples[0].cells[:, column].tolist())
    if list(shape.types.values())[column] != t.INT or not numbers or min(numbers) not in (0, 1):
        return False
    for step in (step for sample in shape.samples for step in sample.steps):
        offered = {row[column] for effect in step.effects for row in effect.rows}
        used = set(step.before[:, column].tolist())
        if len(offered - used) > 1:
            return False
    return max(numbers) - min(numbers) + 1 == len(numbers) and (shape.picked or not shape.prefilled)


def _deciding(shape: Shape, columns: list[int]) -> list[int]:
    """Those of the columns that it takes to tell apart the symbols of one step."""
    kept: list[int] = []
    for column in columns:
        known = [*shape.roles, *kept]
        for step in (step for sample in shape.samples for step in sample.steps):
            rows = [row for effect in step.effects for row in _news(shape, step, effect)]
            if shape.prefilled and not shape.picked:  # to choose what the row says already has no effect
                rows += map(tuple, step.before.tolist())
            if len({_of(row, known) for row in rows}) < len({_of(row, [*known, column]) for row in rows}):
                kept.append(column)
                break
    return kept


def _groups(shape: Shape, cells: Cells) -> Iterable[list[Codes]]:
    groups: defaultdict[object, list[Codes]] = defaultdict(list)
    for entry in shape.entries(cells).values():
        groups[entry.values, entry.label].append(entry.key)
    return groups.values()


def _is_reordered(shape: Shape) -> bool:
    """Whether two rows of a group come in one order in one sample, and in the other in another."""
    for first, second in itertools.permutations(shape.samples, 2):
        where = {
            key: (i, j) for i, keys in enumerate(_groups(shape, first.cells)) for j, key in enumerate(keys)
        }
        for keys in _groups(shape, second.cells):
            latest: dict[int, int] = {}
            for group, place in (where[key] for key in keys if key in where):
                if latest.get(group, -1) > place:
                    return True
                latest[group] = place
    return False


def _grows_at_ends(shape: Shape) -> bool:
    """Whether each group only ever gets rows at its end, as when several routes are built side by side."""
    for sample in shape.samples:
        final = {keys[0]: keys for keys in _groups(shape, sample.cells)}
        for keys in (keys for step in sample.steps for keys in _groups(shape, step.before)):
            if final.get(keys[0], [])[: len(keys)] != keys:
                return False
    return True
