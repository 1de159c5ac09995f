"""Checks of the API's arguments that are no settings, so that a slip gets a typed error."""

from __future__ import annotations

import numbers
import os
import reprlib
from collections.abc import Iterable
from typing import Any, TypeGuard

from heurdsl.base.errors import OptionError, did_you_mean


def expect(name: str, value: Any, fits: bool, wanted: str) -> None:
    """None stands for the default, and always fits."""
    if value is not None and not fits:
        raise OptionError(f"option `{name}` cannot be {reprlib.repr(value)}: it should be {wanted}")


def is_path(value: object) -> TypeGuard[str | os.PathLike[str]]:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    return isinstance(text, str) and text != "" and "\0" not in text


def is_at_least(value: Any, least: int, kind: type = numbers.Real) -> bool:
    number: Any = value
    return isinstance(value, kind) and not isinstance(value, bool) and bool(number >= least)


def listed(value: Any) -> list[Any]:
    """One value, or several."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]


def only(options: Iterable[str], known: Iterable[str], call: str) -> None:
    known = list(known)
    for name in options:
        if name not in known:
            raise OptionError(f"`{call}` has no option `{name}`. {did_you_mean(name, known)}".strip())
