"""JSON: an object with a key for each input, or the bare value of one input."""

from __future__ import annotations

import json
from itertools import pairwise
from typing import Any

from heurdsl.base.errors import DataError
from heurdsl.data.formats.file import File
from heurdsl.data.matching.objects import offer_object
from heurdsl.data.request import Offers, Request
from heurdsl.data.wording import quoted


def recognises(file: File) -> bool:
    tabular = file.suffix in (".csv", ".tsv") or file.reading.delimiter is not None
    return file.suffix in (".json", ".jsonl") or (file.head[0] in "{[" and not tabular)


def read(file: File, request: Request) -> Offers:
    text, source = file.text, file.source

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            keys = sorted(key for key, _ in pairs)
            twice = next(a for a, b in pairwise(keys) if a == b)
            raise DataError(f"{source}: an object has the key {quoted(twice)} twice")
        return members

    try:
        try:
            value = json.loads(text, object_pairs_hook=unique)
        except json.JSONDecodeError as error:
            lines = [line for line in text.split("\n") if line.strip()]
            if error.msg != "Extra data" or not all(line.strip()[0] == "{" for line in lines):
                raise
            try:  # JSON Lines: a row on each line
                value = [json.loads(line, object_pairs_hook=unique) for line in lines]
            except json.JSONDecodeError:
                raise error from None
    except json.JSONDecodeError as error:
        cause = error.msg[0].lower() + error.msg[1:].removesuffix(" at").removesuffix(" starting")
        raise DataError(f"{source}: line {error.lineno}, column {error.colno}: bad JSON: {cause}") from None
    except RecursionError:
        raise DataError(f"{source}: the JSON is nested too deeply") from None
    except ValueError:
        raise DataError(f"{source}: a number has too many digits") from None
    return offer_object(value, source, request)
