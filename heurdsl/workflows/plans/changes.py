"""An answer beside the plan that it started from: the names that its groups keep, and the rows that moved."""

from __future__ import annotations

import difflib
import itertools
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping

from heurdsl.model.results import Move, Rows
from heurdsl.workflows.plans.probe import Codes
from heurdsl.workflows.plans.shape import Entry
from heurdsl.workflows.plans.table import Plan, Vocabulary, is_numeral

Answer = Mapping[Codes, Entry]  # in the order of the output


def entries_of(rows: Rows, words: Vocabulary) -> dict[Codes, Entry]:
    shape = words.shape
    columns = [*zip(shape.roles, shape.names(shape.roles), strict=True)]
    entries = (shape.entry_of_roles(tuple(words.code(at, row[name]) for at, name in columns)) for row in rows)
    return {entry.key: entry for entry in entries}


def kept_names(plan: Plan, answer: Answer) -> dict[str, int | str]:
    """A name goes to the group with its pinned rows, or else with most of its rows. Others get new ones."""
    shared: Counter[tuple[int, str]] = Counter()
    for key, entry in answer.items():
        if (row := plan.rows.get(key)) and entry.label is not None and row.group is not None:
            shared[entry.label, row.group] += len(answer) if row.pinned else 1
    names: dict[int, str] = {}
    free = {name for name in plan.groups() if name is not None}
    numbered = all(map(is_numeral, free))
    first = max(map(int, free), default=0) + 1 if numbered else 1
    offered = (str(n) if numbered else f"new {n}" for n in itertools.count(first))
    fresh = itertools.filterfalse(frozenset(free).__contains__, offered)
    for (label, name), _ in shared.most_common():
        if label not in names and name in free:
            names[label] = name
            free.remove(name)
    labels = dict.fromkeys(entry.label for entry in answer.values())
    found = {label: names.get(label) or next(fresh) for label in labels if label is not None}
    return {str(label): int(name) if numbered else name for label, name in found.items()}


def moves(plan: Plan, answer: Answer, names: Mapping[str, int | str], words: Vocabulary) -> Iterator[Move]:
    def group_of(entry: Entry) -> str | None:
        return None if entry.label is None else str(names[str(entry.label)])

    before = _positions((row.group, key) for key, row in plan.rows.items())
    after = _positions((group_of(entry), key) for key, entry in answer.items())
    reordered = _reordered(before, after) if words.shape.ordered else set()

    def place(group: str | None, values: Codes | None, lines: dict[Hashable, list[Codes]], key: Codes) -> str:
        position = f"position {lines[group].index(key) + 1}" if key in reordered else ""
        return ", ".join(filter(None, [words.place(group, values), position])) or words.shape.table

    for index, (key, entry) in enumerate(answer.items()):
        row, group = plan.rows.get(key), group_of(entry)
        if row is None or (row.group, row.values) != (group, entry.values) or key in reordered:
            was = place(row.group, row.values, before, key) if row else None
            yield Move(
                row=words.key(key), before=was, after=place(group, entry.values, after, key), index=index
            )
    for key, row in plan.rows.items():
        if key not in answer:
            yield Move(row=words.key(key), before=place(row.group, row.values, before, key), after=None)


def _positions(pairs: Iterator[tuple[Hashable, Codes]]) -> dict[Hashable, list[Codes]]:
    lines: dict[Hashable, list[Codes]] = {}
    for group, key in pairs:
        lines.setdefault(group, []).append(key)
    return lines


def _reordered(before: dict[Hashable, list[Codes]], after: dict[Hashable, list[Codes]]) -> set[Codes]:
    """The rows that are in the same group, but out of line with the others there."""
    found: set[Codes] = set()
    for group in before.keys() & after.keys():
        old, new = before[group], after[group]
        blocks = difflib.SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks()
        found |= (set(old) & set(new)) - {key for at, _, size in blocks for key in old[at : at + size]}
    return found
