"""The files of a GTFS feed, in a folder or a zip archive."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import TypeVar

from heurdsl.base.errors import DataError
from heurdsl.data.formats.archives import Archive, read_bytes
from heurdsl.data.formats.decoding import decode
from heurdsl.data.formats.records import STRAY, records
from heurdsl.data.request import Request
from heurdsl.data.wording import listed, show

T = TypeVar("T")
_FILES = {"trips.txt", "stop_times.txt", "stops.txt", "routes.txt", "agency.txt", "frequencies.txt"}
_FILES |= {"calendar.txt", "calendar_dates.txt"}


@dataclass(frozen=True)
class Feed:
    source: str
    members: dict[str, str]  # the standard's name -> the name here
    read: Callable[[str], bytes]
    request: Request

    @classmethod
    def in_folder(cls, folder: Path, request: Request) -> Feed:
        try:
            names = [path.name for path in folder.iterdir()]
        except OSError as error:
            raise DataError(f"{folder}: cannot read: {error.strerror}") from None
        members = {name.lower(): name for name in names if name.lower() in _FILES}
        if not members:
            raise DataError(f"{folder}: it is a folder, and not a GTFS feed: it has no trips.txt")
        return cls(str(folder), members, lambda name: read_bytes(folder / name), request)

    @classmethod
    def in_archive(cls, archive: Archive, request: Request) -> Feed:
        """The files may lie in a folder of the archive."""
        paths = {name: PurePosixPath(name.replace("\\", "/")) for name in archive.names}
        paths = {name: path for name, path in paths.items() if path.name.lower() in _FILES}
        folders = sorted({str(path.parent) for path in paths.values()})
        if not folders:
            raise DataError(
                f"{archive.source}: the zip file is neither a workbook nor a GTFS feed; unpack it"
            )
        if len(folders) > 1:
            raise DataError(f"{archive.source}: it has feeds in {listed(folders)}; unpack it and give one")
        archive.check_size(paths)
        return cls(archive.source, {p.name.lower(): name for name, p in paths.items()}, archive.read, request)

    def has(self, file: str) -> bool:
        return file in self.members

    def place(self, file: str, row: int) -> str:
        return f"{self.source}: {file}, row {row}"

    def rows(
        self, file: str, *required: str, optional: Sequence[str] = (), distinct: bool = False
    ) -> Iterator[tuple[int, list[str]]]:
        """Each row's number, and its cells in the columns asked for. `distinct` drops repeated rows."""
        if not self.has(file):
            raise DataError(f"{self.source}: the GTFS feed has no {file}")
        source = f"{self.source}: {file}"
        text = decode(self.read(self.members[file]), source, self.request.reading.encoding, self.request.warn)
        # The standard has only commas, but a spreadsheet may have saved the file.
        delimiter = max(",;\t", key=text[:1000].lstrip().partition("\n")[0].count)
        rows = (row for row in records(text, delimiter, one_line=True) if any(map(str.strip, row[1])))
        headers = [header.strip().lower() for header in next(rows, (0, list(required), []))[1]]
        for name in required:
            if name not in headers:
                raise DataError(f"{source}: there is no column `{name}`; the headers are {listed(headers)}")
        width = len(headers)
        picks = [headers.index(name) if name in headers else width for name in (*required, *optional)]
        seen: dict[tuple[str, ...], int] = {}
        for number, cells, strays in rows:
            for at in set(strays) & set(picks) - {width} if strays else ():
                fault = f"{self.place(file, number)}, column `{headers[at]}`: {STRAY.cause}"
                if not headers[at].endswith("_name"):
                    raise DataError(fault)
                self.request.warn(f"{fault}; the name is read as it stands", f"quote in {source}")
            if strays and strays[-1] == width - 1:
                del cells[width:]  # the last cell's own commas
            elif strays and len(cells) > width:
                raise DataError(f"{self.place(file, number)}: {STRAY.cause}")
            if len(cells) > width and any(map(str.strip, cells[width:])):
                raise DataError(
                    f"{self.place(file, number)} has {len(cells)} cells, but the header has {width}"
                )
            cells += [""] * (width + 1 - len(cells))
            if (
                distinct
                and (first := seen.setdefault(tuple(map(str.strip, cells[:width])), number)) != number
            ):
                note = f"{self.place(file, number)} repeats row {first} ({show(cells[picks[0]])})"
                self.request.warn(f"{note}; repeated rows count once", f"repeats in {source}")
                continue
            yield number, [cells[at].strip() for at in picks]

    def parse(self, parser: Callable[[str], T], text: str, file: str, row: int, column: str) -> T:
        try:
            return parser(text)
        except ValueError as error:
            cause = error if text else "the value is missing"
            raise DataError(f"{self.place(file, row)}, column `{column}`: {cause}") from None
