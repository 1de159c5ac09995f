"""Results and studies as users get them: the plain data, and ways to write and show it."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TypeVar

from heurdsl import report
from heurdsl.base.files import PathLike
from heurdsl.model import results, studies
from heurdsl.workflows.stored import read_result

Public = TypeVar("Public", bound=results.Stored)


class Result(results.Result):
    """The outcome of `Problem.solve`. Without a solution, `objective`, `output` and `decisions` are
    empty, and `breaches`, `message` and `attempt` say why."""

    def save(self, path: PathLike) -> Path:
        """Write a .json, .csv, .xlsx or .html file, atomically. Returns where it went."""
        return _save(self, path)

    def _repr_html_(self) -> str:
        return report.notebook_html(self)


class Study(studies.Study):
    """The outcome of `Problem.study`."""

    def save(self, path: PathLike) -> Path:
        """Write a .json, .csv, .xlsx or .html file, atomically. Returns where it went."""
        return _save(self, path)

    def _repr_html_(self) -> str:
        return report.notebook_html(self)


def load_result(path: PathLike) -> Result:
    """Open a result that was saved as JSON, by this release or an earlier one."""
    return public(Result, read_result(path))


def _save(outcome: Result | Study, path: PathLike) -> Path:
    saved = report.save(outcome, path)
    for warning in saved.warnings:
        warnings.warn(warning, stacklevel=3)
    return saved.path


def public(kind: type[Public], plain: results.Stored) -> Public:
    return kind.model_construct(plain.model_fields_set, **dict(plain))
