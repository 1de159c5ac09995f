"""Numbers as people write them: full-width digits, decimal commas and grouped thousands."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation

from heurdsl.data.wording import show

# Not NFKC, which would also turn 10² into 102.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_NARROW |= dict.fromkeys(map(ord, "\u3000\u00a0\u202f\u2009"), ord(" "))
_NARROW |= {ord("−"): ord("-"), ord("’"): ord("'")}

_PLAIN = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}([{group} '])[0-9]{{3}}(\1[0-9]{{3}})*([{mark}][0-9]*)?")
    for mark, group in (".,", ",.")
}


def narrow(text: str) -> str:
    return (text if text.isascii() else text.translate(_NARROW)).strip()


def is_number(cell: object) -> bool:
    """Under either decimal mark."""
    if isinstance(cell, str):
        return any(_plain(narrow(cell), mark) for mark in ".,")
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The mark shown by the first cell that can be read in one way only."""
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit():
            marks = [mark for mark in ".," if _plain(narrow(cell), mark)]
            if len(marks) == 1:
                return marks[0]
    return None


def parse_number(text: str, mark: str | None = ".", doubtful: str = ",") -> Decimal:
    """With no `mark` known, `1,234` is refused if its sign is one of the `doubtful`."""
    bare = narrow(text)
    if mark is None and (either := _EITHER.fullmatch(bare)) and either[1] in doubtful:
        raise ValueError(
            f"{show(text)} may mean {bare.replace(either[1], '')} or {bare.replace(',', '.')}; "
            "write one of these, or name a file's decimal mark with `--decimal .` or `--decimal ,`"
        )
    plain = _plain(bare, mark or ".")
    if plain is None:
        if is_number(bare):
            raise ValueError(f"{show(text)} is not a number when the decimal mark is `{mark or '.'}`")
        raise ValueError(f"{show(text)} is not a number")
    try:
        if math.isfinite(float(plain)):
            return Decimal(plain)
    except InvalidOperation:
        pass
    raise ValueError(f"{show(text)} is out of range")


def _plain(text: str, mark: str) -> str | None:
    if grouped := _GROUPED[mark].fullmatch(text):
        text = text.replace(grouped[1], "")
    if mark == ",":
        if "." in text:
            return None
        text = text.replace(",", ".")
    return text if _PLAIN.fullmatch(text) else None
