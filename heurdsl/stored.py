"""Reads results and solutions that were saved, and perhaps edited."""

from __future__ import annotations

import json
import os
import reprlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, Field, ValidationError

from heurdsl.arguments import is_path
from heurdsl.errors import FileError, OptionError
from heurdsl.results import FORMAT, Result, Rows, Stored
from heurdsl.settings import Settings

PathLike = str | os.PathLike[str]
SolutionLike = PathLike | Result | Mapping[str, Any] | Rows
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


def load_result(path: PathLike) -> Result:
    """Open a result that was saved as JSON, by this release or an earlier one."""
    if not is_path(path):
        raise OptionError(f"`load_result` takes a path, not {reprlib.repr(path)}")
    return _validated(Result, read_json(path, "result", FORMAT), str(path))


def load_solution(given: SolutionLike, option: str) -> Solution:
    source, content = "the solution", given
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


def read_json(path: PathLike, kind: str, newest: int) -> dict[str, Any]:
    try:
        content = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise FileError(f"{path}: cannot read: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise FileError(
            f"{path}:{error.lineno}:{error.colno}: not a {kind}, or damaged: {error.msg}"
        ) from None
    except (ValueError, RecursionError):
        raise FileError(f"{path}: not a {kind}, or damaged: it is not JSON in UTF-8") from None
    if not isinstance(content, dict):
        raise FileError(f"{path}: not a {kind}: it holds no JSON object")
    version = content.get("format", newest)
    if type(version) is not int or version < 1:
        raise FileError(f"{path}: not a {kind}: its `format` is {reprlib.repr(version)}")
    if version > newest:
        raise FileError(
            f"{path}: has format {version}, and this release reads up to {newest}; upgrade heurdsl"
        )
    return content


def _validated(kind: type[M], content: Any, source: str) -> M:
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise FileError(f"{source}: not a heurdsl result: `{place}`: {fault['msg'].lower()}") from None
