"""Reads results and solutions that were saved, and perhaps edited."""

from __future__ import annotations

import os
import reprlib
from collections.abc import Mapping, Sized
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, Field, ValidationError

from heurdsl.base.arguments import is_path
from heurdsl.base.errors import FileError, OptionError
from heurdsl.base.files import PathLike, read_json
from heurdsl.model.options import SolutionLike
from heurdsl.model.results import FORMAT, Result, Rows, Start, Stored
from heurdsl.model.settings import Settings

_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
M = TypeVar("M", bound=BaseModel)


class _Attempt(Stored):
    decisions: Rows
    output: dict[str, Rows] = Field(default_factory=dict)


class Solution(Stored):
    """As much of a result as a replay needs. A file written by hand may hold the decisions alone."""

    source: str = "the solution"
    decisions: Rows
    attempt: _Attempt | None = None
    output: dict[str, Rows] = Field(default_factory=dict)
    data: list[str] = Field(default_factory=list)
    settings: Settings = Field(default_factory=Settings.of)
    priorities: list[tuple[int, int, float]] = Field(default_factory=list)
    start: Start | None = None
    plan_table: str | None = None
    table: object = None  # a plan in place of decisions: its file, rows or frame

    @property
    def shown(self) -> dict[str, Rows]:
        return self.output or (self.attempt.output if self.attempt else {})


def renamed(output: dict[str, Rows], start: Start | None) -> dict[str, Rows]:
    """With the names that the groups kept from a start, in every table that has their column."""
    if start is None or start.group is None:
        return output
    column, names = start.group, start.names
    return {
        table: [
            row | {column: names.get(str(row[column]), row[column])} if type(row.get(column)) is int else row
            for row in rows
        ]
        for table, rows in output.items()
    }


def read_result(path: PathLike) -> Result:
    if not is_path(path):
        raise OptionError(f"`load_result` takes a path, not {reprlib.repr(path)}")
    return _validated(Result, read_json(path, "result", FORMAT), str(path))


def load_solution(given: SolutionLike, option: str) -> Solution:
    if is_table(given):
        return Solution(source=str(given) if is_path(given) else "the plan", decisions=[], table=given)
    source = "the solution"
    content: object = given
    if isinstance(given, str | os.PathLike) and is_path(given):
        source, content = str(given), read_json(given, "result", FORMAT)
    elif isinstance(given, Result):
        content = given.model_dump(include=set(Solution.model_fields))
    elif isinstance(given, list):
        content = {"decisions": given}
    elif not isinstance(given, Mapping):
        wanted = "a result, its file, its decisions or a table"
        raise OptionError(f"option `{option}` cannot be {reprlib.repr(given)}: it should be {wanted}")
    solution = _validated(Solution, content, source)
    solution.source, solution.table = source, None
    if solution.attempt and not solution.decisions:
        solution.decisions = solution.attempt.decisions
    return solution


def is_table(given: object) -> bool:
    if isinstance(given, str | os.PathLike):
        return is_path(given) and Path(given).suffix.lower() in _TABLE_ENDINGS
    if isinstance(given, Mapping):  # columns, or a result's `output`
        is_result = bool(given.keys() & {"decisions", "format"})
        return bool(given) and not is_result and all(isinstance(each, Sized) for each in given.values())
    if isinstance(given, list | tuple):
        return bool(given) and not any(isinstance(row, Mapping) and "symbol" in row for row in given)
    return hasattr(type(given), "columns")  # a frame


def _validated(kind: type[M], content: Any, source: str) -> M:
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise FileError(f"{source}: not a heurdsl result: `{place}`: {fault['msg'].lower()}") from None
