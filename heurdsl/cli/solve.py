"""heurdsl solve"""

import sys
from typing import Unpack

import typer

from heurdsl.base.arguments import listed
from heurdsl.cli import delivery
from heurdsl.cli.options import Data, Json, Spec
from heurdsl.cli.specs import load_spec
from heurdsl.model.options import SolveOptions


def solve(spec: Spec, data: Data = None, as_json: Json = False, **options: Unpack[SolveOptions]) -> None:
    """Search for the best answer.

    With no limit given it stops within about 10 seconds. Ctrl-C keeps the best answer so far.
    """
    from heurdsl.report import live, terminal, words
    from heurdsl.workflows.stored import is_table

    problem, outs = load_spec("solve", spec), listed(options.pop("out", None))
    plans = filter(is_table, listed(options.get("start")))  # a plan may hold much that we do not write
    delivery.check_outs(outs, spec, [*(data or []), *listed(options.get("checkpoint")), *plans])
    with live.live_progress(sys.stderr, problem.goals) as progress:
        result = problem.solve(data, progress=progress, **options)
    delivery.deliver(result, terminal.show_result, as_json, outs)
    raise typer.Exit(0 if words.solved(result) else 1)
