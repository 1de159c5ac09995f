"""The exceptions that heurdsl raises on purpose. Each prints as a message fit for a user."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass


class HeurError(Exception):
    """Base of every error that bad input can cause."""


class DataError(HeurError):
    """A data file or Python value does not fit the spec's inputs."""


class OptionError(HeurError):
    """An option or parameter has a value that cannot be used."""


class FileError(HeurError):
    """A result, checkpoint or report cannot be read or written."""


class ClusterError(HeurError):
    """The Dask cluster cannot be used."""


@dataclass(frozen=True)
class Diagnostic:
    """One fault at one place in a spec. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    message: str
    source_line: str = ""
    length: int = 1
    hint: str = ""
    severity: str = "error"  # or "warning"

    def __str__(self) -> str:
        start = max(0, self.column - 100)  # a very long line is shown around the fault only
        shown = "".join(c if c.isprintable() else " " for c in self.source_line[start : start + 160])
        at = self.column - 1 - start
        marks = " " * _width(shown[:at]) + "^" * max(1, _width(shown[at : at + self.length]))
        return (
            f"{self.file}:{self.line}:{self.column}: {self.severity}: {self.message}\n"
            f"{self.line:5} | {shown}\n"
            f"      | {marks} {self.hint}".rstrip()
        )


class SpecError(HeurError):
    """The spec is wrong. `diagnostics` holds every fault that was found."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class RunError(SpecError):
    """The spec failed while it ran: overflow, a bad index, division by zero, NaN or a limit."""


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` is most likely a misspelling of."""
    folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), folded, n=1, cutoff=0.6)
    return folded[close[0]] if close else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    close = nearest(word, known)
    return f"did you mean `{close}`?" if close else ""


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
