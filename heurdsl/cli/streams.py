"""Standard output and error, which may be closed, full, or unable to show every character."""

from __future__ import annotations

import contextlib
import errno
import io
import os
import sys
from typing import TextIO

from heurdsl.base.errors import FileError


def prepare() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str) -> None:
    """Write to standard output. A reader that has left, as `head` does, is no fault."""
    try:
        _write(sys.stdout, text)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports a closed pipe as the latter
            raise FileError(f"standard output: cannot write: {error.strerror}") from None


def tell(message: str) -> None:
    """Write a line to standard error."""
    from heurdsl.report.words import visible_lines

    with contextlib.suppress(OSError):
        _write(sys.stderr, visible_lines(message) + "\n")


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # Python flushes again as it exits, and would fail again.
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
