"""Files that the package ships, caches or writes."""

from __future__ import annotations

import contextlib
import errno
import itertools
import json
import os
import reprlib
import secrets
import time
from pathlib import Path
from typing import Any

from heurdsl.base.errors import FileError

PathLike = str | os.PathLike[str]


def bundled(folder: str) -> Path:
    """`grammars` or `examples`: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def cache_folder() -> Path | None:
    """The user's cache for the parser's tables and the compiled engine, if it can be written."""
    import platformdirs

    try:
        folder = Path(os.environ.get("HEURDSL_CACHE") or platformdirs.user_cache_dir("heurdsl"))
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def write_atomically(path: PathLike, content: bytes, *, or_beside: bool = False) -> Path:
    """Readers see the old file or the whole new one, whatever happens meanwhile. Returns the file written.

    Windows cannot replace a file that Excel has open. `or_beside` then takes a free name: plan-2.xlsx.
    """
    target = Path(os.path.realpath(path))
    draft = _draft(target)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # a device or a pipe must not be replaced
            return Path(path)
        with open(draft, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):  # there may be no file yet, and FAT and many shares have no modes
            os.chmod(draft, target.stat().st_mode)
        try:
            _replace(draft, target)
        except OSError as error:
            if not (or_beside and _is_held(error)):
                raise
            return write_atomically(_free_name(Path(path)), content)
        return Path(path)
    except OSError as error:
        raise FileError(f"{path}: cannot write: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def check_writable(path: PathLike) -> None:
    """Fail now, not after a long search."""
    target = Path(os.path.realpath(path))
    try:
        if target.is_dir():
            raise FileError(f"{path}: cannot write: it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise FileError(f"{path}: cannot write: the file is read-only")
        if target.is_file() or not target.exists():
            draft = _draft(target)
            draft.touch(exist_ok=False)
            draft.unlink()
    except OSError as error:
        raise FileError(f"{path}: cannot write: {error.strerror}") from None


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


def _draft(target: Path) -> Path:
    return target.with_name(f".{target.name[:60]}.{secrets.token_hex(4)}.tmp")


def _replace(draft: Path, target: Path) -> None:
    """On Windows, a virus scanner or an indexer holds a new file for a moment."""
    for pause in (0.02, 0.08, 0.2):
        with contextlib.suppress(PermissionError):
            return os.replace(draft, target)
        time.sleep(pause)
    return os.replace(draft, target)


def _is_held(error: OSError) -> bool:
    """Windows denies access to a file in use; a Windows share that is mounted elsewhere may call it busy."""
    return isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    return next(name for name in names if not os.path.lexists(name))
