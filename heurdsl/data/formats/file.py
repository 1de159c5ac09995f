"""A file that a user gave, as bytes, as text or as an archive."""

from __future__ import annotations

import os
from functools import cached_property
from pathlib import Path

from heurdsl.base.errors import DataError
from heurdsl.data.formats.archives import Archive, gunzip, read_bytes
from heurdsl.data.formats.decoding import decode
from heurdsl.data.request import Request

_HEAD = 1 << 16


class File:
    def __init__(self, path: Path, request: Request) -> None:
        self.source, self.reading, self._warn = str(path), request.reading, request.warn
        self.folder = path if os.path.isdir(path) else None
        self.content = b"" if self.folder else read_bytes(path)
        if self.content.startswith(b"\x1f\x8b"):
            self.content, path = gunzip(self.content, self.source), Path(path.stem)
        self.suffix = path.suffix.lower()
        zipped = self.content.startswith((b"PK\x03\x04", b"PK\x05\x06"))
        self.archive = Archive(self.content, self.source) if zipped else None

    @cached_property
    def text(self) -> str:
        return decode(self.content, self.source, self.reading.encoding, self._warn)

    @cached_property
    def head(self) -> str:
        """Enough of the text to tell its format. It is never empty."""
        if head := self.text.lstrip()[:_HEAD]:
            return head
        raise DataError(f"{self.source}: the file is empty")
