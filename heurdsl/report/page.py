"""One HTML file that needs no network. Its script only sorts, filters and marks."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterator
from importlib import resources
from typing import TYPE_CHECKING

from heurdsl.model.results import Result
from heurdsl.model.wording import count, rule_name
from heurdsl.report import charts, findings, tables, words
from heurdsl.report.board import board
from heurdsl.report.markup import bullets, escape, section, table, tag
from heurdsl.report.repeat import repeat_command

if TYPE_CHECKING:
    from heurdsl.model.studies import Study

NOTEBOOK_ROWS = 200  # of each table, since a notebook stores what it shows

# The policy lets the page load nothing, and run no script but ours.
_FRAME = """<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>@page {{ size: landscape; margin: 12mm }}
{style}</style>
</head>
<body class="heurdsl">
{body}
<script>{script}</script>
</body>
</html>
"""


def page(outcome: Result | Study) -> str:
    parts = [
        tag("h1", outcome.problem),
        tag("p", ", ".join(filter(None, [outcome.spec, *outcome.data])), "note"),
    ]
    if isinstance(outcome, Result):
        convergence = "".join(charts.convergence(outcome, at) for at in range(len(outcome.goals)))
        parts += [
            *_outcome(outcome),
            board(outcome),
            section("Convergence", convergence and f'<div class="charts">{convergence}</div>'),
        ]
    else:
        parts += _study(outcome)
    parts += [
        section("Warnings", bullets(outcome.warnings)),
        section("To repeat this run", tag("pre", repeat_command(outcome))),
    ]
    script = _asset("page.js")
    return _FRAME.format(
        title=escape(outcome.problem),
        style=_asset("page.css"),
        body="\n".join(filter(None, parts)),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def fragment(outcome: Result | Study) -> str:
    """For a notebook: no script, and no style that reaches outside it."""
    parts = [tag("h2", outcome.problem)]
    if isinstance(outcome, Result):
        parts += [*_outcome(outcome), board(outcome, NOTEBOOK_ROWS)]
    else:
        parts += _study(outcome)
    body = "\n".join(filter(None, [*parts, section("Warnings", bullets(outcome.warnings))]))
    # The other two classes keep MathJax from setting what lies between two dollar signs.
    return (
        f'<div class="heurdsl tex2jax_ignore mathjax_ignore"><style>{_asset("page.css")}</style>{body}</div>'
    )


def _outcome(result: Result) -> Iterator[str]:
    yield tag("p", words.status_text(result).capitalize(), "good" if words.solved(result) else "bad")
    yield from (tag("p", line) for line in result.message.splitlines())
    yield bullets(map(words.breach_text, result.breaches))
    if (objectives := tables.objective_table(result)).rows:
        yield table(objectives, sortable=False)
    if result.penalties:
        yield table(findings.penalty_table(result.penalties), sortable=False)
    if words.was_refused(result):
        return
    if result.start:
        yield tag("p", words.start_text(result.start))
    yield tag("p", words.stop_text(result), "note")


def _study(study: Study) -> Iterator[str]:
    yield tag("p", study.message, "bad")
    yield tag("p", study.summary, "good" if any(cell.valid for cell in study.cells) else "bad")
    goals = ", then ".join(f"{goal.sense} {goal.name}" for goal in study.goals)
    trials = count(study.trials, "trial")
    yield tag(
        "p",
        f"Objective: {goals}. Each cell is the mean of {trials}; darker is better, grey not valid.",
        "note",
    )
    for verdict in study.verdicts:
        drawn = charts.heat_map(study, verdict.heuristic)
        yield section(rule_name(verdict.heuristic), tag("p", verdict.text) + drawn)
    yield section("All cells", table(tables.cells_table(study).without_blank_columns()))


def _asset(name: str) -> str:
    return resources.files("heurdsl.report").joinpath(name).read_text("utf-8")
