"""heurdsl verify"""

from typing import Annotated

import typer

import heurdsl
from heurdsl.cli import delivery
from heurdsl.cli import options as o


def verify(
    context: typer.Context,
    spec: o.Spec,
    solution: Annotated[str, o.option("--solution", "FILE", "The result.json whose decisions to replay.")],
    data: o.Data = None,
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

    Exits 0 with the objective, or 1 with the broken rule. Params and reading options stored in the
    result apply unless given here.
    """
    from heurdsl.report import terminal

    settings = o.keywords(context.params)
    verdict = heurdsl.load(spec).verify(data or None, solution=solution, **settings)
    delivery.warn(verdict.warnings)
    delivery.present(verdict, terminal.show_verdict, as_json)
    raise typer.Exit(0 if verdict.valid else 1)
