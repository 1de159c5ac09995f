"""From the user's data to a value for every input."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from heurdsl.base.errors import DataError, OptionError, did_you_mean
from heurdsl.data.binding.arrays import bind_value, default_value
from heurdsl.data.binding.joining import join_by_name
from heurdsl.data.binding.references import resolve_references
from heurdsl.data.binding.sources import PYTHON, collect
from heurdsl.data.binding.tables import bind_table
from heurdsl.data.matching.columns import COORDINATES, distance_input
from heurdsl.data.matching.frames import unpacked
from heurdsl.data.matching.names import fold
from heurdsl.data.matching.rows import check_conditions
from heurdsl.data.request import Request, rank, shape_of
from heurdsl.data.sizes import Sizes
from heurdsl.data.wording import listed, quoted
from heurdsl.model.inputs import Input, TableInput, ValueInput
from heurdsl.model.settings import Reading
from heurdsl.model.values import Bound


def bind(
    inputs: Sequence[Input],
    data: Any,
    reading: Reading,
    day_starts: int | None = None,
    *,
    params: Sequence[str] = (),
    replaced: Sequence[str] = (),
) -> Bound:
    """Read `data`: a path, `name=path`, a mapping of inputs, one input's value, or a list of these.

    Times in tables that are earlier than `day_starts` (minutes) belong to the night before.
    `params` and `replaced` only serve the advice in errors; see `Request`.
    """
    factors = {f for item in inputs for size in shape_of(item) for f in size if isinstance(f, str)}
    tables = frozenset(item.name for item in inputs if isinstance(item, TableInput))
    request = Request(inputs, reading, frozenset(factors), tables=tables, params=params, replaced=replaced)
    _check_column_names(request)
    collect(data, request)
    given = [item for item in inputs if item.name in request.given]
    # An empty list from Python is meant to be empty.
    stated = {
        item.name
        for item in given
        if request.given[item.name].source == PYTHON and type(request.given[item.name].value) is list
    }
    request.given |= {item.name: unpacked(item, request.given[item.name], request) for item in given}
    check_conditions(request)
    join_by_name(request)
    bound, sizes = Bound(), Sizes()
    for item in sorted(inputs, key=lambda item: item.name not in factors):  # stated sizes rule
        if offer := request.given.get(item.name):
            if isinstance(item, TableInput):
                bound.values[item.name] = bind_table(item, offer, sizes, request, day_starts)
            else:
                bound.values[item.name] = bind_value(item, offer, sizes, request)
            bound.sources[item.name] = offer.source
            if item.name in factors:
                sizes.set(item.name, bound.values[item.name], offer.source)
    _warn_of_no_rows([item for item in given if item.name not in stated], bound, request)
    _complete(bound, sizes, request)
    resolve_references(inputs, bound, sifted=bool(reading.where))
    _check_options_used(request)
    bound.warnings = list(request.warnings.values())
    return bound


def _warn_of_no_rows(items: Sequence[Input], bound: Bound, request: Request) -> None:
    for item in items:
        if (rank(item) is None or shape_of(item)) and not len(bound.values[item.name]):
            source, cause = bound.sources[item.name], " that `--where` keeps" if request.reading.where else ""
            request.warn(f"{source}: `{item.name}` has no rows{cause}", f"no rows in {source}")


def _complete(bound: Bound, sizes: Sizes, request: Request) -> None:
    """Fill in inferred sizes and defaults."""
    if missing := [item for item in request.needed if item.name not in bound.values]:
        raise DataError(_missing(missing, request))
    arrays = [item for item in request.inputs if isinstance(item, ValueInput)]
    for item in arrays:
        if item.name in request.sizes and item.name not in sizes.known and item.default is not None:
            sizes.set(item.name, int(item.default), "its default")
    if missing := [item for item in arrays if item.name in request.sizes - sizes.known.keys()]:
        raise DataError(_missing(missing, request))
    bound.values |= sizes.known
    for item in arrays:
        value = bound.values.get(item.name)
        if value is None or (isinstance(value, np.ndarray) and not value.size):
            # An empty list does not show its further dimensions.
            bound.values[item.name] = default_value(item, sizes)
    bound.values = {item.name: bound.values[item.name] for item in request.inputs}


def _missing(missing: Sequence[Input], request: Request) -> str:
    names = listed(item.name for item in missing)
    sources = ", ".join(dict.fromkeys(offer.source for offer in request.given.values()))
    if not sources:
        return f"no data was given for {names}"
    first = missing[0]
    usual = (path for path in request.replaced if fold(PurePath(path).stem) == fold(first.name))
    advice = f"add `{first.name}={'VALUE' if rank(first) == 0 else next(usual, 'FILE')}` to the data"
    if first == distance_input(request):
        advice += ", or give the places' `x` and `y`, or `lat` and `lon`"
    elif rank(first) == 1:
        advice += f", or name its column with `--column {first.name}=HEADER`"
    notes = "".join(f"\n{warning}" for warning in request.warnings.values())
    if len(request.replaced) > 1:
        files = ", ".join(request.replaced)
        notes += f"\nGiven data replaces the spec's whole `data` line ({files}): name each file you need."
    return f"{sources}: there is nothing for {names}; {advice}{notes}"


def _check_column_names(request: Request) -> None:
    known = [item.name for item in request.inputs if rank(item) in (0, 1)]
    for item in request.inputs:
        if isinstance(item, TableInput):
            known += [name for c in item.columns for name in (c.name, f"{item.name}.{c.name}")]
    known += COORDINATES if distance_input(request) else ()
    for name, header in request.reading.columns.items():
        if name not in known:
            hint = did_you_mean(name, known) or f"it has {listed(n for n in known if '.' not in n)}"
            if header in known:
                hint = f"the spec's name comes first: {quoted(f'--column {header}={name}')}"
            raise OptionError(f"`--column`: the spec has no column {quoted(name)}; {hint}")


def _check_options_used(request: Request) -> None:
    reading = request.reading
    for name, header in reading.columns.items():
        if f"column {name}" not in request.options_used:
            raise OptionError(f"`--column`: the data has no column {quoted(header)} to read as `{name}`")
    for option, needs in (("date", "a GTFS feed"), ("sheet", "a workbook")):
        if getattr(reading, option) is not None and option not in request.options_used:
            request.warn(f"`--{option}` has no effect: the data is not {needs}")
