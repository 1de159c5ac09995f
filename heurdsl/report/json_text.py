"""JSON with one row to a line, so that people can read and edit a result's decisions."""

from __future__ import annotations

import json
import math
from typing import Any

from pydantic import BaseModel


def json_text(outcome: BaseModel, *, ascii_only: bool = False) -> str:
    flat = json.JSONEncoder(ensure_ascii=ascii_only, default=_plain).encode

    def lay_out(value: Any, indent: str) -> str:
        inner = indent + "  "
        if value and isinstance(value, dict):
            lines = [f"{inner}{flat(key)}: {lay_out(item, inner)}" for key, item in value.items()]
            return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
        if value and isinstance(value, list) and isinstance(value[0], dict):
            return "[\n" + ",\n".join(inner + flat(row) for row in value) + f"\n{indent}]"
        return flat(value)

    text = lay_out(_finite(outcome.model_dump()), "") + "\n"
    # A file name that is not UTF-8 holds surrogates, which only an escape can carry.
    return text.encode(errors="backslashreplace").decode()


def _plain(value: Any) -> Any:
    """A param given from Python may be a numpy value."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _finite(value: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
