"""Telling a file's format from its content, and only then from its name."""

from __future__ import annotations

import os
import re
from pathlib import Path

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.numerals import is_number
from heurdsl.data.formats.archives import Archive, gunzip, read_bytes
from heurdsl.data.formats.decoding import decode
from heurdsl.data.formats.delimited import read_delimited
from heurdsl.data.formats.dimacs import read_dimacs
from heurdsl.data.formats.json_file import read_json
from heurdsl.data.formats.stream import COMMENT, read_stream
from heurdsl.data.formats.tsplib import read_tsplib
from heurdsl.data.request import Offers, Request

_HEAD = 1 << 16
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as .xlsx or CSV",
    b"%PDF-": "a PDF file; save the table as .xlsx or CSV",
    b"PAR1": "a Parquet file; save it as CSV, or pass a frame from Python",
    b"\x93NUMPY": "a numpy file; load it, and pass the array from Python",
    b"\x89PNG": "a picture, not data",
}
_FOREIGN_TEXT = {
    r"\s*<(\?xml|!doctype|html|table)": "XML or HTML; save the data as CSV, .xlsx or JSON",
    r"\s*Route ?#\d+ ?:": "a solution, not a problem; give the problem's own file",
    r"(?:\s*+#.*+)*+\s*problem +\w+ *(#.*)?\n": "a spec, not data",
    r"version https://git-lfs": "a Git LFS pointer; fetch the file itself with `git lfs pull`",
}
_TSPLIB = re.compile(
    r"^[ \t]*((DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*[:= \t][ \t]*\w+|[A-Z_]+_SECTION[ \t:]*)[ \t]*$", re.I | re.M
)
_DIMACS = re.compile(r"^[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*$", re.I | re.M)


def read_file(path: Path, request: Request) -> Offers:
    source = str(path)
    if os.path.isdir(path):
        from heurdsl.data.formats.gtfs import read_gtfs
        from heurdsl.data.formats.gtfs_feed import Feed

        return read_gtfs(Feed.in_folder(path, request), request)
    content = read_bytes(path)
    if content.startswith(b"\x1f\x8b"):
        content, path = gunzip(content, source), Path(path.stem)
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _read_archive(content, source, request)
    for mark, what in _FOREIGN.items():
        if content.startswith(mark):
            raise DataError(f"{source}: it is {what}")
    return _read_text(decode(content, source, request), path.suffix.lower(), source, request)


def _read_archive(content: bytes, source: str, request: Request) -> Offers:
    from heurdsl.data.formats.gtfs import read_gtfs
    from heurdsl.data.formats.gtfs_feed import Feed
    from heurdsl.data.formats.workbook import read_workbook

    archive = Archive(content, source)
    if "xl/workbook.xml" in archive.names:
        archive.check_size(archive.names)
        return read_workbook(content, source, request)
    if "content.xml" in archive.names or "xl/workbook.bin" in archive.names:
        raise DataError(f"{source}: it is an OpenDocument or binary workbook; save it as .xlsx or CSV")
    return read_gtfs(Feed.in_archive(archive, request), request)


def _read_text(text: str, suffix: str, source: str, request: Request) -> Offers:
    head = text.lstrip()[:_HEAD]
    if not head:
        raise DataError(f"{source}: the file is empty")
    for pattern, what in _FOREIGN_TEXT.items():
        if re.match(pattern, head, re.IGNORECASE):
            raise DataError(f"{source}: it is {what}")
    tabular = suffix in (".csv", ".tsv") or request.reading.delimiter is not None
    if suffix in (".json", ".jsonl") or (head[0] in "{[" and not tabular):
        return read_json(text, source, request)
    if _TSPLIB.search(head):
        return read_tsplib(text, source, request)
    if _DIMACS.search(head) or suffix in (".col", ".clq"):
        return read_dimacs(text, source, request)
    bare = COMMENT.sub("", head)
    first = bare.split()[:1]
    commas = "," in bare and request.reading.decimal != ","
    if first and is_number(first[0]) and not (suffix in (".csv", ".tsv") or commas or ";" in bare):
        return read_stream(text, source, request)
    if suffix in (".tsp", ".atsp", ".vrp"):
        raise DataError(f"{source}: it is not a TSPLIB file: it has no DIMENSION and no section")
    return read_delimited(text, source, request)
