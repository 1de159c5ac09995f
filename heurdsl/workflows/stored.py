"""Reads results and solutions that were saved, and perhaps edited."""

from __future__ import annotations

import os
import reprlib
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, Field, ValidationError

from heurdsl.base.arguments import is_path
from heurdsl.base.errors import FileError, OptionError
from heurdsl.base.files import PathLike, read_json
from heurdsl.model.options import SolutionLike
from heurdsl.model.results import FORMAT, Result, Rows, Stored
from heurdsl.model.settings import Settings

M = TypeVar("M", bound=BaseModel)


class _Decisions(Stored):
    decisions: Rows


class Solution(Stored):
    """As much of a result as a replay needs. A file written by hand may hold the decisions alone."""

    source: str = "the solution"
    decisions: Rows
    attempt: _Decisions | None = None
    output: dict[str, Rows] = Field(default_factory=dict)
    data: list[str] = Field(default_factory=list)
    settings: Settings = Field(default_factory=Settings.of)
    priorities: list[tuple[int, int, float]] = Field(default_factory=list)


def read_result(path: PathLike) -> Result:
    if not is_path(path):
        raise OptionError(f"`load_result` takes a path, not {reprlib.repr(path)}")
    return _validated(Result, read_json(path, "result", FORMAT), str(path))


def load_solution(given: SolutionLike, option: str) -> Solution:
    source = "the solution"
    content: object = given
    if isinstance(given, str | os.PathLike) and is_path(given):
        source, content = str(given), read_json(given, "result", FORMAT)
    elif isinstance(given, Result):
        content = given.model_dump(include=set(Solution.model_fields))
    elif isinstance(given, list):
        content = {"decisions": given}
    elif not isinstance(given, Mapping):
        wanted = "a result, its file or its decisions"
        raise OptionError(f"option `{option}` cannot be {reprlib.repr(given)}: it should be {wanted}")
    solution = _validated(Solution, content, source)
    solution.source = source
    if solution.attempt and not solution.decisions:
        solution.decisions = solution.attempt.decisions
    return solution


def _validated(kind: type[M], content: Any, source: str) -> M:
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise FileError(f"{source}: not a heurdsl result: `{place}`: {fault['msg'].lower()}") from None
