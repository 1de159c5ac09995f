"""CSV that Excel opens properly: UTF-8 with a BOM, and no cell that it would run."""

from __future__ import annotations

import csv
import io
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heurdsl.model.wording import value_text
from heurdsl.report.findings import file_tables

if TYPE_CHECKING:
    from heurdsl.model.results import Result
    from heurdsl.model.studies import Study

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_NUMERAL = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def csv_files(outcome: Result | Study, path: Path) -> dict[Path, bytes]:
    """The first table goes to `name.csv`, each further one to `name.TABLE.csv`."""
    files = {}
    for at, table in enumerate(file_tables(outcome)):
        text = io.StringIO()
        csv.writer(text).writerows(map(_cell, row) for row in [table.columns, *table.rows])
        safe_name = re.sub(r"\W", "_", table.name)
        target = path.with_name(f"{path.stem}.{safe_name}{path.suffix}") if at else path
        files[target] = text.getvalue().encode("utf-8-sig", "backslashreplace")
    return files


def _cell(value: Any) -> Any:
    if type(value) in (int, float):
        return value
    text = value if isinstance(value, str) else value_text(value)
    return f"'{text}" if _FORMULA.match(text) and not _NUMERAL.fullmatch(text) else text
