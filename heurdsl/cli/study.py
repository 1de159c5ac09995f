"""heurdsl study"""

import sys
from typing import Annotated

import typer

import heurdsl
from heurdsl.cli import delivery
from heurdsl.cli import options as o

Widths = Annotated[str, o.option("--widths", "W,W,...", "The widths to try (4,12,20).")]
Betas = Annotated[str, o.option("--betas", "B,B,...", "The betas to try (0.3,0.7).")]
Trials = Annotated[int, o.option("--trials", "N", "Runs of each rule at each width and beta (10).")]
Heuristics = Annotated[
    list[str] | None, o.option("--heuristic", "NAME,...", "The rules to rate; by default all. Repeatable.")
]
Strategy = Annotated[str, o.option("--strategy", "NAME", "paper (the default) or evolve.", o.SEARCH)]


def study(
    context: typer.Context,
    spec: o.Spec,
    data: o.Data = None,
    widths: Widths = "4,12,20",
    betas: Betas = "0.3,0.7",
    trials: Trials = 10,
    heuristics: Heuristics = None,
    params: o.Set = None,
    out: o.Out = None,
    as_json: o.Json = False,
    time: o.Time = None,
    evaluations: o.Evaluations = None,
    generations: o.Generations = None,
    target: o.Target = None,
    strategy: Strategy = "paper",
    seed: o.Seed = None,
    threads: o.Threads = None,
    branches: o.Branches = None,
    population: o.Population = None,
    replace: o.Replace = None,
    mutation: o.Mutation = None,
    epsilon: o.Epsilon = None,
    date: o.Date = None,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    delimiter: o.Delimiter = None,
    decimal: o.Decimal = None,
    columns: o.Column = None,
    cluster: o.Cluster = None,
) -> None:
    """Rate the spec's rules of thumb.

    Runs each rule alone, then with the GA at every width and beta. The limits apply to each trial.
    Ctrl-C keeps the finished cells.
    """
    from heurdsl.report import live, terminal

    settings = o.keywords(context.params)
    problem = heurdsl.load(spec)
    delivery.check_outs(out or [], spec, data or [])
    with live.live_progress(sys.stderr) as progress:
        outcome = problem.study(
            data or None,
            widths=o.numbers("--widths", widths, int, "4,12,20"),
            betas=o.numbers("--betas", betas, float, "0.3,0.7"),
            trials=trials,
            heuristics=[name.strip() for names in heuristics or [] for name in names.split(",")] or None,
            progress=progress,
            cluster=cluster,
            **settings,
        )
    delivery.deliver(outcome, terminal.show_study, as_json, out or [])
    solved = any(rule.valid for rule in outcome.alone) or any(cell.valid for cell in outcome.cells)
    raise typer.Exit(0 if solved and outcome.stopped_by == "finished" else 1)
