"""JSON with one row to a line, so that people can read and edit a result's decisions."""

from __future__ import annotations

import json
from typing import Any

from pydantic import BaseModel


def json_text(outcome: BaseModel, *, ascii_only: bool = False) -> str:
    flat = json.JSONEncoder(ensure_ascii=ascii_only).encode

    def lay_out(value: Any, indent: str) -> str:
        inner = indent + "  "
        if value and isinstance(value, dict):
            lines = [f"{inner}{flat(key)}: {lay_out(item, inner)}" for key, item in value.items()]
            return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
        if value and isinstance(value, list) and isinstance(value[0], dict):
            return "[\n" + ",\n".join(inner + flat(row) for row in value) + f"\n{indent}]"
        return flat(value)

    # pydantic's own writer turns infinities, which JSON lacks, into null.
    return lay_out(json.loads(outcome.model_dump_json()), "") + "\n"
