"""Results and studies as text, files and pages. Each format's library is imported when it is used."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from heurdsl.base.errors import FileError
from heurdsl.base.files import check_writable, write_atomically

if TYPE_CHECKING:
    from heurdsl.model.results import Result
    from heurdsl.model.studies import Study

ENDINGS = (".json", ".csv", ".xlsx", ".html")


class Saved(NamedTuple):
    path: Path  # another than the one asked for, if that was in use
    warnings: list[str]


def check_out(path: str | os.PathLike[str]) -> None:
    """Raise now the FileError that `save` would raise after a long search."""
    _ending(path)
    check_writable(path)


def save(outcome: Result | Study, path: str | os.PathLike[str]) -> Saved:
    """Write the format that the path's ending names, atomically."""
    files, warnings = _files(outcome, Path(path), _ending(path))
    written = []
    for wanted, content in files.items():
        written.append(write_atomically(wanted, content, or_beside=True))
        if written[-1] != wanted:
            warnings.append(
                f"{wanted} cannot be replaced, perhaps because it is open in Excel or another program; "
                f"saved as {written[-1]} instead"
            )
    return Saved(written[0], warnings)


def notebook_html(outcome: Result | Study) -> str:
    """The outcome, its pictures and its tables, as HTML for a notebook's cell."""
    from heurdsl.report.page import fragment

    return fragment(outcome)


def _files(outcome: Result | Study, path: Path, ending: str) -> tuple[dict[Path, bytes], list[str]]:
    match ending:
        case ".json":
            from heurdsl.report.json_text import json_text

            return {path: json_text(outcome).encode()}, []
        case ".csv":
            from heurdsl.report.csv_files import csv_files

            return csv_files(outcome, path), []
        case ".xlsx":
            from heurdsl.report.workbook import workbook

            content, warnings = workbook(outcome, path)
            return {path: content}, warnings
        case _:
            from heurdsl.report.page import page

            return {path: page(outcome).encode()}, []


def _ending(path: str | os.PathLike[str]) -> str:
    ending = Path(path).suffix.lower()
    if ending not in ENDINGS:
        raise FileError(f"{path}: cannot write: the name must end in .json, .csv, .xlsx or .html")
    return ending
