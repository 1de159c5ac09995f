"""heurdsl study"""

import sys
from typing import Unpack

import typer

from heurdsl.base.arguments import listed
from heurdsl.cli import delivery
from heurdsl.cli.options import Data, Json, Spec
from heurdsl.cli.specs import load_spec
from heurdsl.model.options import StudyOptions


def study(spec: Spec, data: Data = None, as_json: Json = False, **options: Unpack[StudyOptions]) -> None:
    """Rate the spec's rules of thumb.

    Runs each rule alone, then with the GA at every width and beta. The limits apply to each trial.
    Ctrl-C keeps the finished cells.
    """
    from heurdsl.report import live, terminal

    problem, outs = load_spec("study", spec), listed(options.pop("out", None))
    delivery.check_outs(outs, spec, data or [])
    with live.live_progress(sys.stderr) as progress:
        outcome = problem.study(data, progress=progress, **options)
    delivery.deliver(outcome, terminal.show_study, as_json, outs)
    solved = any(rule.valid for rule in outcome.alone) or any(cell.valid for cell in outcome.cells)
    raise typer.Exit(0 if solved and outcome.stopped_by == "finished" else 1)
