"""heurdsl explain"""

from typing import Annotated

import typer

import heurdsl
from heurdsl.cli import delivery
from heurdsl.cli import options as o
from heurdsl.cli.subject import Data, Subject, spec_and_solution


def explain(
    context: typer.Context,
    spec: Subject,
    data: Data = None,
    solution: Annotated[str | None, o.option("--solution", "FILE", "The result.json to explain.")] = None,
    step: Annotated[int | None, o.option("--step", "N", "Show every candidate at this step, from 0.")] = None,
    params: o.Set = None,
    as_json: o.Json = False,
    date: o.Date = None,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    delimiter: o.Delimiter = None,
    decimal: o.Decimal = None,
    columns: o.Column = None,
) -> None:
    """Show where the search overruled the rule."""
    from heurdsl.report import terminal

    settings = o.keywords(context.params)
    spec, solution = spec_and_solution("explain", spec, solution)
    explanation = heurdsl.load(spec).explain(data or None, solution=solution, step=step, **settings)
    delivery.present(explanation, terminal.show_explanation, as_json)
