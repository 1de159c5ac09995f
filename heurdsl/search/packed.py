"""Native structs are held as bytes, but stored by their fields' names, so that their layout may change."""

from __future__ import annotations

import ctypes
from base64 import b64decode, b64encode
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator

from heurdsl.native import GENE
from heurdsl.native.kernel.machine import Score

_MOST_LISTED = 1000  # the paper's GA can hold millions of genes, which take seconds to write as numbers


def _columns(packed: bytes) -> dict[str, list[Any] | str]:
    """A column of zeros is left out. A long one is base64 of 8 bytes a value, the low byte first."""
    genes = np.frombuffer(packed, GENE)
    columns = {name: genes[name] for name in GENE.names or () if name == "symbol" or genes[name].any()}
    if len(genes) <= _MOST_LISTED:
        return {name: column.tolist() for name, column in columns.items()}
    return {
        name: b64encode(each.astype(_portable(name)).tobytes()).decode() for name, each in columns.items()
    }


def _genes(stored: dict[str, list[Any] | str]) -> bytes:
    columns = {
        name: np.frombuffer(b64decode(column), _portable(name)) if isinstance(column, str) else column
        for name, column in stored.items()
        if name in (GENE.names or ())
    }
    genes = np.zeros(len(columns["symbol"]), GENE)
    for name, column in columns.items():
        genes[name] = column
    return genes.tobytes()


def _portable(name: str) -> str:
    return f"<{np.zeros(0, GENE)[name].dtype.kind}8"


def _fields(packed: bytes) -> dict[str, Any]:
    """A list ends at its last value that is not zero."""
    score = Score.from_buffer_copy(packed)
    fields = {name: getattr(score, name) for name, *_ in Score._fields_}
    return {k: np.trim_zeros(v[:], "b") if isinstance(v, ctypes.Array) else v for k, v in fields.items()}


def _score(fields: dict[str, Any]) -> bytes:
    return bytes(Score(**{k: tuple(v) if isinstance(v, list) else v for k, v in fields.items()}))


PackedGenes = Annotated[bytes, PlainValidator(_genes), PlainSerializer(_columns, return_type=Any)]
PackedScore = Annotated[
    bytes, PlainValidator(_score), PlainSerializer(_fields, return_type=Any), Field(alias="score")
]
