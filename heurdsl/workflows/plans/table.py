"""Reads a plan from a file, rows or a frame, and finds the rows that name nothing or repeat another."""

from __future__ import annotations

import contextlib
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from heurdsl.base.errors import DataError, nearest
from heurdsl.data import bind
from heurdsl.model import types as t
from heurdsl.model.inputs import Column, TableInput
from heurdsl.model.results import Breach
from heurdsl.model.settings import Reading
from heurdsl.model.values import Table
from heurdsl.reference.wording import presented
from heurdsl.workflows.naming import Naming, Unknown
from heurdsl.workflows.plans.known import known_values
from heurdsl.workflows.plans.probe import Codes
from heurdsl.workflows.plans.shape import Shape

PINNED = "pinned"
_NO_TIME = -(1 << 40)
_MOST_COMPARED = 200_000  # spellings, for hints: in a plan for other data, every row is unknown


@dataclass(frozen=True)
class Row:
    number: int  # as a spreadsheet counts; from 0 for Python's rows
    key: Codes
    values: Codes | None  # None if their cells are empty, which says that the output has no such row
    group: str | None
    pinned: bool = False


@dataclass(frozen=True)
class Unread:
    """The values of a row of which some are unknown. None stands for any."""

    known: tuple[int | None, ...]
    likely: tuple[int | None, ...]  # with the nearest spelling for an unknown one


@dataclass
class Plan:
    source: str
    rows: dict[Codes, Row] = field(default_factory=dict)  # in the table's order
    blank: dict[Codes, Row] = field(default_factory=dict)  # rows that are given no group or no value
    unread: dict[Codes, Unread] = field(default_factory=dict)
    faults: list[Breach] = field(default_factory=list)
    pinned: set[int] = field(default_factory=set)  # by number, the faulty rows among them
    warnings: list[str] = field(default_factory=list)

    def groups(self) -> dict[str | None, list[Row]]:
        """In the order of their names if those are numbers, as the periods of a schedule would be."""
        groups: dict[str | None, list[Row]] = {}
        for row in self.rows.values():
            groups.setdefault(row.group, []).append(row)
        if all(name and is_numeral(name) for name in groups):
            return {name: groups[name] for name in sorted(groups, key=lambda name: int(name or 0))}
        return groups


class Vocabulary:
    """From a plan's cells to the numbers that stand for them, and back to words."""

    def __init__(self, shape: Shape, naming: Naming) -> None:
        self.shape, self.naming = shape, naming
        self._types, self._texts = list(shape.types.values()), list(naming.texts)
        self._known: dict[int, dict[str, int]] = {}
        self._hints_left = _MOST_COMPARED

    def code(self, column: int, cell: object) -> int:
        kind = self._types[column]
        if isinstance(kind, t.Optional):
            if cell in ("", None):
                return t.ABSENT
            kind = kind.item
        if kind == t.BOOL:
            return int(cell in (True, "True"))
        for spelling in self._spellings(str(cell), kind):
            with contextlib.suppress(Unknown):
                return self.naming.word(spelling, kind)
        raise Unknown(f"the data has no {self.shape.names([column])[0]} {cell}")

    def meant(self, column: int, cell: object, taken: Collection[str] = ()) -> int | None:
        """The value that an unknown cell most likely misspells, of those that are not `taken`."""
        if column not in self._known:
            codes = known_values(self.shape, self.naming, column)
            self._known[column] = {str(self.cell(column, code)): code for code in codes}
        known = self._known[column]
        self._hints_left -= len(known)
        if self._hints_left < 0:
            return None
        close = nearest(str(cell), (name for name in known if name not in taken))
        return None if close is None else known[close]

    def _spellings(self, cell: str, kind: t.Type) -> list[int | str]:
        """Our CSV puts `'` before what looks like a formula, and Excel makes 7 of 007."""
        spellings: list[int | str] = [cell, cell.removeprefix("'")]
        if is_numeral(cell) and cell not in self.naming.texts and kind not in t.WHOLE:
            padded = [
                cell.zfill(size) for size in range(len(cell) + 1, 16) if cell.zfill(size) in self.naming.texts
            ]
            spellings += [int(cell), *padded * (len(padded) == 1)]
        return spellings

    def cell(self, column: int, code: int) -> object:
        kind = self._types[column]
        if isinstance(kind, t.Optional):
            if code == t.ABSENT:
                return None
            kind = kind.item
        value = self._texts[code] if kind in t.TEXTS else bool(code) if kind == t.BOOL else code
        return presented(self.naming.given, value, kind)

    def text(self, columns: Sequence[int], codes: Codes) -> str:
        """Such as "person Ann, day 3"."""
        cells = map(self.cell, columns, codes)
        return ", ".join(
            f"{name} {cell}" for name, cell in zip(self.shape.names(columns), cells, strict=True)
        )

    def key(self, key: Codes) -> str:
        return self.text(self.shape.key, key)

    def group(self, name: object) -> str | None:
        column = self.shape.group
        return None if name is None or column is None else f"{self.shape.names([column])[0]} {name}"

    def place(self, group: object, values: Codes | None) -> str:
        """Where a row is, such as "duty A" or "shift early"."""
        return ", ".join(
            filter(None, [self.group(group), self.text(self.shape.values, values) if values else None])
        )


def is_numeral(text: str) -> bool:
    return bool(re.fullmatch(r"0|[1-9][0-9]{0,14}", text))


def read_plan(given: object, source: str, words: Vocabulary, reading: Reading) -> Plan:
    shape, plan = words.shape, Plan(source)
    table = _bound_table(given, shape, reading, plan)
    cells = [table.columns[name] for name in shape.names(shape.roles)]
    marks = table.columns[PINNED] if PINNED not in shape.names(shape.roles) else [False] * len(table)
    if shape.group is not None:
        cells[-1] = _group_names(cells[-1])
    # A row that another row already is would be no mend.
    taken = set(map(str, cells[0])) if len(shape.key) == 1 else set()
    for index, (pinned, *row) in enumerate(zip(marks, *cells, strict=True)):
        number = int(re.findall(r"\d+", table.place(index))[-1])
        plan.pinned.update([number] * pinned)
        _add(plan, words, number, ["" if cell == _NO_TIME else cell for cell in row], pinned, taken)
    return plan


def _add(
    plan: Plan, words: Vocabulary, number: int, cells: list[object], pinned: bool, taken: set[str]
) -> None:
    shape, size = words.shape, len(words.shape.key)
    group = None if shape.group is None else str(cells[-1]) or None
    chosen = cells[size : size + len(shape.values)]
    kinds = [shape.types[name] for name in shape.names(shape.values)]
    is_blank = any(
        cell == "" and not isinstance(kind, t.Optional) for cell, kind in zip(chosen, kinds, strict=True)
    )
    is_blank |= shape.group is not None and group is None

    def fault(rule: str, message: str, *earlier: int) -> None:
        rows = [*earlier, number]
        plan.faults.append(Breach(rule=rule, message=message, group=words.group(group), plan_rows=rows))

    if "" in cells[:size]:
        return fault("unknown", f"the row has no {shape.names(shape.key)[cells.index('')]}")
    try:
        key = tuple(map(words.code, shape.key, cells))
    except Unknown:
        guess, message = _misread(words, shape.key, cells, taken)
        meant = tuple(code for code in guess.likely if code is not None)
        if shape.values and not shape.keys and len(meant) == size:  # or its absence would count as a choice
            plan.unread.setdefault(meant, Unread(*[(None,) * len(chosen)] * 2))
        return fault("unknown", message)
    if shape.keys and key not in shape.keys:
        hint = _hint(words, shape.key[0], words.meant(shape.key[0], cells[0], taken)) if size == 1 else ""
        return fault("unknown", f"there is no {_as_given(shape, cells)} to plan{hint}")
    try:
        values = None if is_blank else tuple(map(words.code, shape.values, chosen))
    except Unknown:
        plan.unread[key], message = _misread(words, shape.values, chosen)
        return fault("unknown", message)
    if is_blank:
        plan.blank[key] = Row(number, key, None, None, pinned)
    elif first := plan.rows.get(key):
        fault(
            "twice",
            f"{words.key(key)} is also in {words.place(first.group, first.values) or 'the plan'}",
            first.number,
        )
    else:
        plan.rows[key] = Row(number, key, values, group, pinned)


def _misread(
    words: Vocabulary, columns: Sequence[int], cells: Sequence[object], taken: Collection[str] = ()
) -> tuple[Unread, str]:
    """What can be made of cells of which some are unknown, and a message that names each of those."""
    codes: list[tuple[int | None, int | None]] = []
    messages = []
    for column, cell in zip(columns, cells, strict=False):
        try:
            code = words.code(column, cell)
            codes.append((code, code))
        except Unknown as unknown:
            meant = words.meant(column, cell, taken)
            codes.append((None, meant))
            messages.append(f"{unknown}{_hint(words, column, meant)}")
    return Unread(*zip(*codes, strict=True)), ", and ".join(messages)


def _hint(words: Vocabulary, column: int, meant: int | None) -> str:
    return "" if meant is None else f" (did you mean {words.cell(column, meant)}?)"


def _as_given(shape: Shape, cells: list[object]) -> str:
    return ", ".join(f"{name} {cell}" for name, cell in zip(shape.names(shape.key), cells, strict=False))


def _group_names(cells: list[str]) -> list[str]:
    """Names that differ only in spacing or in the width of their characters are one, as it is first spelt."""
    spelt: dict[str, str] = {}
    names = (re.sub(r"^'(?=\s*[=+\-@＝＋－＠])", "", cell) for cell in cells)  # see `Vocabulary._spellings`
    return [spelt.setdefault(" ".join(unicodedata.normalize("NFKC", name).split()), name) for name in names]


def _bound_table(given: object, shape: Shape, reading: Reading, plan: Plan) -> Table:
    """The reading options are the data's too, so they apply only where the plan cannot be read without."""
    needed, key = shape.names(shape.roles), shape.names(shape.key)
    columns = {PINNED: Column(PINNED, "bool", False)}
    for name in needed:
        columns[name] = _column(name, shape.types[name], may_be_empty=name not in key)
    if isinstance(given, Mapping) and shape.table in given:
        given = given[shape.table]
    inputs, data = [TableInput(shape.table, tuple(columns.values()))], {shape.table: given}
    headers = {name: header for name, header in reading.columns.items() if name in columns}
    options = reading.model_dump(include={"sheet", "encoding", "delimiter"}, exclude_none=True)
    try:
        bound = bind(inputs, data, Reading.of(columns=headers))
    except DataError:
        if not options:
            raise
        bound = bind(inputs, data, Reading.of(columns=headers, **options))
    table: Table = bound.values[shape.table]
    for name in needed:
        if name not in table.headers:
            raise DataError(
                f"{plan.source}: there is no column `{name}`; a plan needs {', '.join(needed)}. "
                f"If it has another header, add `--column {name}=HEADER`"
            )
    plan.warnings += bound.warnings
    return table


def _column(name: str, kind: t.Type, may_be_empty: bool) -> Column:
    """As text where that is possible, so that a wrong cell is a fault of the plan and not of its file."""
    column = Column(name, "text", "")
    if kind in (t.TIME, t.BOOL):
        column = Column(name, "time", _NO_TIME) if kind == t.TIME else Column(name, "bool", False)
    return column if may_be_empty else replace(column, default=None)
