"""heurdsl solve"""

import sys
from typing import Annotated

import typer

import heurdsl
from heurdsl.cli import delivery
from heurdsl.cli import options as o

Strategy = Annotated[
    str | None, o.option("--strategy", "NAME", "evolve (the default), paper, greedy or exact.", o.SEARCH)
]
Heuristic = Annotated[
    str | None, o.option("--heuristic", "NAME", "One of the spec's rules; by default its first.", o.SEARCH)
]
Width = Annotated[int | None, o.option("--width", "W", "Choose among the rule's best W.", o.SEARCH)]
Beta = Annotated[float | None, o.option("--beta", "B", "From 0, the rule decides, to 1, genes do.", o.PAPER)]
Start = Annotated[str | None, o.option("--start", "FILE", "Begin from an earlier result.json.", o.SEARCH)]
Pace = Annotated[str | None, o.option("--pace", "N,N,...", "Repeats a timed run, which prints it.", o.SEARCH)]
Islands = Annotated[int | None, o.option("--islands", "N", "Populations that evolve apart (1).", o.LONG)]
Checkpoint = Annotated[str | None, o.option("--checkpoint", "FILE", "Save to it and resume from it.", o.LONG)]
Every = Annotated[float | None, o.option("--checkpoint-every", "SECONDS", "How often to save.", o.LONG)]


def solve(
    context: typer.Context,
    spec: o.Spec,
    data: o.Data = None,
    params: o.Set = None,
    out: o.Out = None,
    as_json: o.Json = False,
    time: o.Time = None,
    evaluations: o.Evaluations = None,
    generations: o.Generations = None,
    target: o.Target = None,
    strategy: Strategy = None,
    heuristic: Heuristic = None,
    start: Start = None,
    seed: o.Seed = None,
    threads: o.Threads = None,
    width: Width = None,
    branches: o.Branches = None,
    pace: Pace = None,
    beta: Beta = None,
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
    checkpoint: Checkpoint = None,
    checkpoint_every: Every = None,
    islands: Islands = None,
    cluster: o.Cluster = None,
) -> None:
    """Search for the best answer.

    With no limit given it stops within about 10 seconds. Ctrl-C keeps the best answer so far.
    """
    from heurdsl.report import live, terminal, words

    settings = o.keywords(context.params)
    problem = heurdsl.load(spec)
    delivery.check_outs(out or [], spec, [*(data or []), checkpoint])
    with live.live_progress(sys.stderr, problem.goals) as progress:
        result = problem.solve(
            data or None,
            progress=progress,
            start=start,
            checkpoint=checkpoint,
            checkpoint_every=checkpoint_every,
            cluster=cluster,
            **settings,
        )
    delivery.deliver(result, terminal.show_result, as_json, out or [])
    raise typer.Exit(0 if words.solved(result) else 1)
