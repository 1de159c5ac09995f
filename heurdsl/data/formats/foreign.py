"""Files that are often given as data, but are not read. The message says what to do instead."""

from __future__ import annotations

import re
from typing import NoReturn

from heurdsl.base.errors import DataError
from heurdsl.data.formats.file import File
from heurdsl.data.request import Request

_MARKS = {
    b"%PDF-": "a PDF file; save the table as .xlsx or CSV",
    b"PAR1": "a Parquet file; save it as CSV, or pass a frame from Python",
    b"\x93NUMPY": "a numpy file; load it, and pass the array from Python",
    b"\x89PNG": "a picture, not data",
}
_BEGINNINGS = {
    r"<(\?xml|!doctype|html|table)": "XML or HTML; save the data as CSV, .xlsx or JSON",
    r"Route ?#\d+ ?:": "a solution, not a problem; give the problem's own file",
    r"(?:\s*+#.*+)*+\s*problem +\w+ *(#.*)?\n": "a spec, not data",
    r"version https://git-lfs": "a Git LFS pointer; fetch the file itself with `git lfs pull`",
    r"(?:\s*+(?:%.*+|/\*(?s:.*?)\*/))*+\s*(?!sep=)\w+\s*=\s*([\[{]|array\dd|[^;=\n]+;\s*(%.*)?(\n|$))": (
        'MiniZinc or OPL data (.dzn, .dat); write it as JSON, such as {"n": 2, "dist": [[0, 1], [1, 0]]}'
    ),
}


def recognises(file: File) -> bool:
    return _what(file) is not None


def read(file: File, request: Request) -> NoReturn:
    raise DataError(f"{file.source}: it is {_what(file)}")


def _what(file: File) -> str | None:
    for mark, what in _MARKS.items():
        if file.content.startswith(mark):
            return what
    for pattern, what in _BEGINNINGS.items():
        if re.match(pattern, file.head, re.IGNORECASE) and not ("MiniZinc" in what and file.suffix == ".csv"):
            return what
    return None
