"""Files that the package ships, caches or writes."""

from __future__ import annotations

import contextlib
import os
import secrets
from pathlib import Path

from heurdsl.errors import FileError


def bundled(folder: str) -> Path:
    """`grammars` or `examples`: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).parent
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


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Readers see the old file or the whole new one, whatever happens meanwhile."""
    target = Path(os.path.realpath(path))
    draft = _draft(target)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # a device or a pipe must not be replaced
            return
        with open(draft, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            os.chmod(draft, target.stat().st_mode)
        os.replace(draft, target)
    except OSError as error:
        raise FileError(f"{path}: cannot write: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def check_writable(path: str | os.PathLike[str]) -> None:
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


def _draft(target: Path) -> Path:
    return target.with_name(f".{target.name[:60]}.{secrets.token_hex(4)}.tmp")
