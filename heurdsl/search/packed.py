"""Native structs are held as bytes, but stored by their fields' names, so that their layout may change."""

from __future__ import annotations

import ctypes
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator

from heurdsl.native import GENE
from heurdsl.native.kernel.machine import Score


def _columns(packed: bytes) -> dict[str, list[Any]]:
    """A column of zeros is left out, but for the symbols, which give the length."""
    genes = np.frombuffer(packed, GENE)
    return {name: genes[name].tolist() for name in GENE.names or () if name == "symbol" or genes[name].any()}


def _genes(columns: dict[str, list[Any]]) -> bytes:
    genes = np.zeros(len(columns["symbol"]), GENE)
    for name in columns.keys() & set(GENE.names or ()):
        genes[name] = columns[name]
    return genes.tobytes()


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
