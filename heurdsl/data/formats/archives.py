"""Reading files and zip archives within the size limits."""

from __future__ import annotations

import io
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from heurdsl.base import limits
from heurdsl.base.errors import DataError, did_you_mean


def read_bytes(path: Path) -> bytes:
    try:
        with open(path, "rb") as file:
            chunks, size = [], path.stat().st_size
            if size <= limits.FILE_BYTES:
                size = 0  # a pipe states no size
                while size <= limits.FILE_BYTES and (chunk := file.read(16 * limits.MB)):
                    chunks.append(chunk)
                    size += len(chunk)
    except FileNotFoundError:
        raise DataError(f"{path}: there is no such file{_neighbour(path)}") from None
    except (OSError, ValueError) as error:
        raise DataError(f"{path}: cannot read: {getattr(error, 'strerror', error)}") from None
    if size > limits.FILE_BYTES:
        raise DataError(f"{path}: it is larger than the limit of {limits.FILE_BYTES // limits.MB} MB")
    return b"".join(chunks)


def _neighbour(path: Path) -> str:
    try:
        hint = did_you_mean(path.name, (other.name for other in path.parent.iterdir()))
    except OSError:
        return ""
    return f"; {hint}" if hint else ""


def gunzip(content: bytes, source: str) -> bytes:
    import gzip
    import zlib

    chunks, size = [], 0
    try:
        with gzip.open(io.BytesIO(content)) as file:
            while chunk := file.read(16 * limits.MB):
                chunks.append(chunk)
                size += len(chunk)
                _check_unpacked(size, source)
    except (OSError, EOFError, zlib.error):
        raise DataError(f"{source}: the gzip file is damaged") from None
    return b"".join(chunks)


class Archive:
    def __init__(self, content: bytes, source: str) -> None:
        import zipfile

        self.source = source
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except Exception:  # zipfile lets many kinds of error through
            raise DataError(f"{source}: the zip file is damaged or cut short") from None
        self.names = [
            name
            for name in self._zip.namelist()
            if not name.endswith("/") and not PurePosixPath(name).name.startswith(".")
        ]

    def check_size(self, names: Iterable[str]) -> None:
        _check_unpacked(sum(self._zip.getinfo(name).file_size for name in names), self.source)

    def read(self, name: str) -> bytes:
        """Never more than the stated size, which `check_size` has seen."""
        try:
            with self._zip.open(name) as member:
                return member.read(self._zip.getinfo(name).file_size + 1)
        except Exception:
            raise DataError(f"{self.source}: cannot unpack {name!r}: it is damaged or encrypted") from None


def _check_unpacked(size: int, source: str) -> None:
    if size > limits.UNPACKED_BYTES:
        raise DataError(
            f"{source}: it unpacks to more than the limit of {limits.UNPACKED_BYTES // limits.MB} MB"
        )
