"""The names that a column of a plan can hold, from which to suggest one for a misspelt cell."""

from __future__ import annotations

from heurdsl.model import types as t
from heurdsl.workflows.naming import Naming
from heurdsl.workflows.plans.shape import Shape


def known_values(shape: Shape, naming: Naming, column: int) -> list[int]:
    """As codes. None for numbers and times, where a like spelling means nothing."""
    kind = t.required(list(shape.types.values())[column])
    if not isinstance(kind, t.Row) and kind not in t.TEXTS:
        return []
    if shape.keys and column in shape.key:
        return sorted({key[shape.key.index(column)] for key in shape.keys} - {t.ABSENT})
    if isinstance(kind, t.Row):
        return list(range(len(naming.given[kind.table])))
    seen = {code for sample in shape.samples for code in sample.cells[:, column].tolist()} - {t.ABSENT}
    # The samples may pass over some names, which the data's column of the others has too.
    sources = [
        {naming.texts[text] for text in naming.given[table].columns[name] if text in naming.texts}
        for table, columns in naming.model.columns.items()
        for name, held in columns.items()
        if held in t.TEXTS
    ]
    return sorted(min((codes for codes in sources if seen <= codes), key=len, default=seen))
