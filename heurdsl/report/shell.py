"""Commands quoted for this platform's shell."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Iterable

_PLAIN = re.compile(r"[\w./\\:=+-]+")


def join(words: Iterable[str]) -> str:
    return " ".join(map(_windows_word if sys.platform == "win32" else shlex.quote, words))


def _windows_word(word: str) -> str:
    """Double quotes are the only ones that both the Command Prompt and PowerShell know.

    `subprocess.list2cmdline` quotes for no shell: it leaves `R&D.csv` bare, and writes a quote as `\\"`, at
    which the Command Prompt ends the quoting.
    """
    if _PLAIN.fullmatch(word):
        return word
    doubled = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word)  # a backslash escapes only where a quote follows
    return '"' + doubled.replace('"', '""') + '"'
