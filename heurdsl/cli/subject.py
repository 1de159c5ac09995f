"""What `verify` and `explain` look at: a spec and a solution, or a result that names its own spec."""

from typing import Annotated

import typer

import heurdsl
from heurdsl.base.errors import OptionError
from heurdsl.cli.specs import is_data, no_spec

Subject = Annotated[
    str, typer.Argument(metavar="SPEC", help="The .heur file, or a result.json, which names its own files.")
]
Data = Annotated[
    list[str] | None,
    typer.Argument(metavar="[DATA]...", help="Data files; by default the result's.", show_default=False),
]


def spec_and_solution(command: str, subject: str, solution: str | None) -> tuple[str, str]:
    if solution is not None:
        return subject, solution
    if not subject.lower().endswith(".json"):
        if is_data(subject):
            raise no_spec(command, subject)
        raise OptionError(
            f"{command} needs a result: add --solution with a result.json, or a plan in CSV or xlsx"
        )
    spec = heurdsl.load_result(subject).spec
    if spec is None:
        usage = f"heurdsl {command} SPEC --solution {subject}"
        raise OptionError(f"{subject} does not name its spec: use `{usage}`")
    return spec, subject
