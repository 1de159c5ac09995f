"""heurdsl tune"""

import sys
from typing import Annotated, Unpack

import typer

from heurdsl.base.errors import OptionError
from heurdsl.cli import delivery, signals
from heurdsl.cli.options import Json, Spec
from heurdsl.cli.specs import load_spec
from heurdsl.model.options import TuneOptions

Instances = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[DATA]...", help="One instance each; by default the spec's own.", show_default=False
    ),
]
Suggest = Annotated[bool, typer.Option("--suggest", help="Also try further terms of the heuristic.")]


def tune(
    spec: Spec,
    data: Instances = None,
    suggest: Suggest = False,
    as_json: Json = False,
    **options: Unpack[TuneOptions],
) -> None:
    """Improve the rule of thumb itself.

    Searches for the values of params with which the rule alone does best across the instances. With three
    or more, it also measures the gain on instances that it did not tune on. It never edits the spec. Ctrl-C
    keeps the best so far.
    """
    from heurdsl.report import live, tuning

    problem = load_spec("tune", spec)
    if not suggest and not options.get("vary"):
        raise OptionError(
            "there is nothing to tune: name a param and its range with `--vary NAME=LOW..HIGH`, "
            "or ask for further terms with `--suggest`"
        )
    with live.live_progress(sys.stderr) as progress:
        outcome = problem.tune(data, suggest=suggest, progress=progress, **options)
    signals.defer()
    delivery.warn(outcome.warnings)
    delivery.present(outcome, tuning.show_tuning, as_json)
    raise typer.Exit(130 if outcome.stopped_by == "interrupt" else 0 if outcome.gain.valid else 1)
