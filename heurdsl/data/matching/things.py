"""Giving the named things that a file offers to the spec's inputs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from heurdsl.data.conversion.cells import items_of
from heurdsl.data.matching.names import aliases, fold
from heurdsl.data.request import Frame, Request, is_labels, rank
from heurdsl.data.wording import quoted
from heurdsl.model.inputs import Input
from heurdsl.model.values import Distances


def match_names(things: Mapping[str, Any], request: Request, *, any_shape: bool = False) -> dict[str, str]:
    """Input -> thing. With `any_shape`, a thing of the input's own name is taken even if it won't fit,
    so that the user hears what is wrong with it."""
    found: dict[str, str] = {}
    folded = {key: fold(key) for key in things}
    for attempt in ("exact", "folded", "alias"):
        for item in request.inputs:
            if item.name in found:
                continue
            spellings = aliases(item.name) if attempt == "alias" else {fold(item.name)}
            hits = [
                key
                for key in things
                if (key == item.name if attempt == "exact" else folded[key] in spellings)
                and key not in found.values()
                and ((any_shape and attempt != "alias") or fits(item, things[key]))
            ]
            if len(hits) == 1:
                found[item.name] = hits[0]
    return found


def match_shapes(things: Mapping[str, Any], found: dict[str, str], source: str, request: Request) -> None:
    """Add the pairs in which the input and the thing have no other candidate."""
    inputs = [item for item in request.needed if item.name not in found]
    spare = [key for key in things if key not in found.values()]
    for item in inputs:
        hits = [key for key in spare if fits(item, things[key])]
        if len(hits) == 1 and sum(fits(other, things[hits[0]]) for other in inputs) == 1:
            found[item.name] = hits[0]
            if not (request.named or isinstance(things[hits[0]], Distances | Frame)):
                request.warn(f"{source}: {quoted(hits[0])} is read as the input `{item.name}`, by its shape")


def label_input(request: Request) -> Input | None:
    """The input that takes the names of a file's places, whatever it is called."""
    labels = [item for item in request.inputs if is_labels(item)]
    if len(labels) > 1:
        labels = [item for item in labels if fold(item.name) in aliases("name")]
    return labels[0] if len(labels) == 1 else None


def fits(item: Input, value: Any) -> bool:
    return rank(item) == depth(value)


def depth(value: Any) -> int | None:
    """How deep its lists go, judged by their first items; None for a table."""
    if isinstance(value, Distances):
        return 2
    for level in range(32):
        if isinstance(value, np.ndarray):
            return None if value.dtype.names else level + value.ndim
        items = items_of(value)
        if items is None:
            return None if isinstance(value, Frame | Mapping) or hasattr(value, "columns") else level
        if not items:
            return level + 1
        value = items[0]
    return 32
