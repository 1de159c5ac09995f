"""heurdsl explain"""

from typing import Annotated

import typer

import heurdsl
from heurdsl.cli import delivery
from heurdsl.cli import options as o
from heurdsl.errors import OptionError

Subject = Annotated[
    str, typer.Argument(metavar="SPEC", help="The .heur file, or a result.json, which names its own files.")
]


def explain(
    context: typer.Context,
    spec: Subject,
    data: o.Data = None,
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
    if solution is None:
        solution = spec
        spec, own_data = _files_of(solution)
        data = data or own_data
    explanation = heurdsl.load(spec).explain(data or None, solution=solution, step=step, **settings)
    delivery.present(explanation, terminal.show_explanation, as_json)


def _files_of(path: str) -> tuple[str, list[str]]:
    from heurdsl.stored import load_result

    if not path.lower().endswith(".json"):
        raise OptionError("explain needs a result: add --solution result.json, written by solve's --out")
    result = load_result(path)
    if result.spec is None:
        raise OptionError(f"{path} does not name its spec: use `heurdsl explain SPEC --solution {path}`")
    return result.spec, result.data
