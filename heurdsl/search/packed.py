"""Native structs are held as bytes, but stored by their fields' names, so that their layout may change."""

from __future__ import annotations

import ctypes
from base64 import b64decode, b64encode
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator

from heurdsl.native import GENE
from heurdsl.native.kernel.machine import Score
from heurdsl.search.standard import Triple

_MOST_LISTED = 1000  # the paper's GA can hold millions of genes, which take seconds to write as numbers


TRIPLE = np.dtype(Triple)
_STORED_AS = {"guide": "h", "priority": "h"}


def _columns(item: np.dtype[Any], packed: bytes) -> dict[str, list[Any] | str]:
    """A column of zeros is left out. A long one is base64 of 8 bytes a value, the low byte first."""
    rows = np.frombuffer(packed, item)
    return {
        _STORED_AS.get(name, name): rows[name].tolist()
        if len(rows) <= _MOST_LISTED
        else b64encode(rows[name].astype(_portable(item, name)).tobytes()).decode()
        for name in item.names or ()
        if name == "symbol" or rows[name].any()
    }


def _rows(item: np.dtype[Any], stored: dict[str, list[Any] | str]) -> bytes:
    def values(name: str) -> Any:
        column = stored.get(_STORED_AS.get(name, name), 0)
        return np.frombuffer(b64decode(column), _portable(item, name)) if isinstance(column, str) else column

    rows = np.zeros(len(values("symbol")), item)
    for name in item.names or ():
        rows[name] = values(name)
    return rows.tobytes()


def _portable(item: np.dtype[Any], name: str) -> str:
    return f"<{item[name].kind}8"


def _fields(packed: bytes) -> dict[str, Any]:
    """A list ends at its last value that is not zero."""
    score = Score.from_buffer_copy(packed)
    fields = {name: getattr(score, name) for name, *_ in Score._fields_}
    return {k: np.trim_zeros(v[:], "b") if isinstance(v, ctypes.Array) else v for k, v in fields.items()}


def _score(fields: dict[str, Any]) -> bytes:
    return bytes(Score(**{k: tuple(v) if isinstance(v, list) else v for k, v in fields.items()}))


PackedGenes = Annotated[
    bytes,
    PlainValidator(lambda stored: _rows(GENE, stored)),
    PlainSerializer(lambda packed: _columns(GENE, packed), return_type=Any),
]
PackedTriples = Annotated[
    bytes,
    PlainValidator(lambda stored: _rows(TRIPLE, stored)),
    PlainSerializer(lambda packed: _columns(TRIPLE, packed), return_type=Any),
]
PackedScore = Annotated[
    bytes, PlainValidator(_score), PlainSerializer(_fields, return_type=Any), Field(alias="score")
]
PackedWords = Annotated[
    bytes,
    PlainValidator(lambda stored: np.frombuffer(b64decode(stored), "<i8").astype(np.int64).tobytes()),
    PlainSerializer(
        lambda packed: b64encode(np.frombuffer(packed, np.int64).astype("<i8").tobytes()).decode()
    ),
]
