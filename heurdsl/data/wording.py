"""How values and lists of names appear in messages."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterable


def show(value: object) -> str:
    """A user's value, short and free of control characters."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of more than 60 digits"
    if isinstance(value, str):
        return repr(value if len(value) <= 50 else value[:47] + "...")
    try:
        text = reprlib.repr(value) if isinstance(value, list | tuple | dict | set) else str(value)
    except ValueError:  # Python refuses to print a huge int
        text = f"a {type(value).__name__}"
    return _clipped(text)


def quoted(name: object) -> str:
    return f"`{_clipped(name if isinstance(name, str) else show(name))}`"


def listed(names: Iterable[object], most: int = 12) -> str:
    return joined(names, most, quoted)


def joined(values: Iterable[object], most: int = 5, text: Callable[[object], str] = str) -> str:
    items = list(values)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(text, items[:most])) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def _clipped(text: str) -> str:
    plain = "".join(c if c.isprintable() else " " for c in text[:60])
    return plain + "..." * (len(text) > 60)
