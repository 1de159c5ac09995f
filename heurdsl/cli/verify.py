"""heurdsl verify"""

from typing import Annotated

import typer

import heurdsl
from heurdsl.cli import delivery
from heurdsl.cli import options as o
from heurdsl.cli.subject import Data, Subject, spec_and_solution


def verify(
    context: typer.Context,
    spec: Subject,
    data: Data = None,
    solution: Annotated[str | None, o.option("--solution", "FILE", "The result.json to replay.")] = None,
    params: o.Set = None,
    as_json: o.Json = False,
    time: Annotated[float | None, o.option("--time", "SECONDS", "Give up on a longer replay.")] = None,
    date: o.Date = None,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    delimiter: o.Delimiter = None,
    decimal: o.Decimal = None,
    columns: o.Column = None,
) -> None:
    """Check a saved or edited answer against every rule.

    Exits 0 with the objective, or 1 with the broken rule. The data, params and reading options
    named in the result apply unless given here.
    """
    from heurdsl.report import terminal

    settings = o.keywords(context.params)
    spec, solution = spec_and_solution("verify", spec, solution)
    verdict = heurdsl.load(spec).verify(data or None, solution=solution, **settings)
    delivery.warn(verdict.warnings)
    delivery.present(verdict, terminal.show_verdict, as_json)
    raise typer.Exit(0 if verdict.valid else 1)
