"""heurdsl explain"""

from typing import Annotated, Unpack

from heurdsl.cli import delivery
from heurdsl.cli import options as o
from heurdsl.cli.specs import load_spec
from heurdsl.cli.subject import Data, Subject, spec_and_solution
from heurdsl.model.options import ReplayOptions


def explain(
    spec: Subject,
    data: Data = None,
    solution: Annotated[str | None, o.option("--solution", "FILE", "The result.json to explain.")] = None,
    step: Annotated[int | None, o.option("--step", "N", "Show every candidate at this step, from 0.")] = None,
    as_json: o.Json = False,
    **options: Unpack[ReplayOptions],
) -> None:
    """Show where the search overruled the rule."""
    from heurdsl.report.explanation import show_explanation

    spec, solution = spec_and_solution("explain", spec, solution)
    explanation = load_spec("explain", spec).explain(data, solution=solution, step=step, **options)
    delivery.present(explanation, show_explanation, as_json)
