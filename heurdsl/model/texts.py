"""The texts of a run. None can be built, so each is known beforehand and its rank can stand for it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from heurdsl.model import types as t
from heurdsl.model.spec import Model


def ranks(model: Model, given: Mapping[str, Any]) -> dict[int | str, int]:
    """Labels that are numbers come first."""
    texts: set[int | str] = {*model.texts}
    for variable in (*model.inputs, *model.params):
        texts.update(_texts_in(given[variable.name], variable.type))
    for table, types in model.columns.items():
        for name, type_ in types.items():
            texts.update(_texts_in(given[table].columns[name], t.List(type_)))
    return {text: rank for rank, text in enumerate(sorted(texts, key=lambda x: (isinstance(x, str), x)))}


def _texts_in(value: Any, type_: t.Type) -> Iterator[int | str]:
    if type_ in t.TEXTS:
        yield value
    elif isinstance(type_, t.List) and (type_.item in t.TEXTS or isinstance(type_.item, t.List)):
        for item in value:
            yield from _texts_in(item, type_.item)
