"""How the parser and the checker give up on one part of a spec."""

from __future__ import annotations

from typing import Protocol

from heurdsl.model.source import Span


class Placed(Protocol):
    @property
    def span(self) -> Span: ...


class Fault(Exception):
    """Abandons the check of one statement or declaration. With no message, the cause is already told."""

    def __init__(self, at: Placed | Span, message: str, hint: str = "") -> None:
        self.span, self.message, self.hint = at if isinstance(at, Span) else at.span, message, hint
