"""Results and studies as text, files and pages. Each format's library is imported when it is used."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from heurdsl.base.errors import FileError
from heurdsl.base.files import check_writable, write_atomically

if TYPE_CHECKING:
    from heurdsl.model.results import Result
    from heurdsl.model.studies import Study

ENDINGS = (".json", ".csv", ".xlsx", ".html")


def check_out(path: str | os.PathLike[str]) -> None:
    """Raise now the FileError that `save` would raise after a long search."""
    _ending(path)
    check_writable(path)


def save(outcome: Result | Study, path: str | os.PathLike[str]) -> None:
    """Write the format that the path's ending names, atomically."""
    match _ending(path):
        case ".json":
            from heurdsl.report.json_text import json_text

            write_atomically(path, json_text(outcome).encode())
        case ".csv":
            from heurdsl.report.csv_files import write_csv

            write_csv(outcome, Path(path))
        case ".xlsx":
            from heurdsl.report.workbook import write_workbook

            write_workbook(outcome, Path(path))
        case _:
            from heurdsl.report.page import page

            write_atomically(path, page(outcome).encode())


def _ending(path: str | os.PathLike[str]) -> str:
    ending = Path(path).suffix.lower()
    if ending not in ENDINGS:
        raise FileError(f"{path}: cannot write: the name must end in .json, .csv, .xlsx or .html")
    return ending
