"""heurdsl check"""

import json

import typer

import heurdsl
from heurdsl.cli import delivery, streams
from heurdsl.cli import options as o


def check(
    context: typer.Context,
    spec: o.Spec,
    data: o.Data = None,
    params: o.Set = None,
    as_json: o.Json = False,
    date: o.Date = None,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    delimiter: o.Delimiter = None,
    decimal: o.Decimal = None,
    columns: o.Column = None,
) -> None:
    """Find errors in a spec and its data, without solving."""
    from heurdsl.model.results import FORMAT

    settings = o.keywords(context.params)
    problem = heurdsl.load(spec)
    warnings = problem.check(data or None, **settings)
    delivery.warn(warnings)
    if as_json:
        streams.say(json.dumps({"format": FORMAT, "problem": problem.name, "warnings": warnings}) + "\n")
    else:
        streams.say(f"{', '.join([spec, *(data or [])])}: no errors\n")
