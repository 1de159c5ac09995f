"""heurdsl verify"""

from typing import Annotated, Unpack

import typer

from heurdsl.cli import delivery
from heurdsl.cli import options as o
from heurdsl.cli.specs import load_spec
from heurdsl.cli.subject import Data, Subject, spec_and_solution
from heurdsl.model.options import ReplayOptions


def verify(
    spec: Subject,
    data: Data = None,
    solution: Annotated[
        str | None, o.option("--solution", "FILE", "A result.json, or a plan in CSV or xlsx.")
    ] = None,
    as_json: o.Json = False,
    **options: Unpack[ReplayOptions],
) -> None:
    """Check a saved answer or your own plan against every rule.

    Exits 0 with the objective, or 1 with the broken rules. The data, params and reading options
    named in the result apply unless given here.
    """
    from heurdsl.report import terminal

    spec, solution = spec_and_solution("verify", spec, solution)
    verdict = load_spec("verify", spec).verify(data, solution=solution, **options)
    delivery.warn(verdict.warnings)
    delivery.present(verdict, terminal.show_verdict, as_json)
    raise typer.Exit(0 if verdict.valid else 1)
