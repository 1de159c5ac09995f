"""One HTML file that needs no network and runs no script."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from heurdsl.model.results import Result
from heurdsl.report import charts, pictures, tables, words
from heurdsl.report.repeat import repeat_command

if TYPE_CHECKING:
    from heurdsl.model.studies import Study

_FRAME = """<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
{body}
</body>
</html>
"""
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2933; background: white;
       max-width: 1160px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { margin-bottom: 0 }
h2 { margin-top: 2rem; font-size: 1.2rem; border-bottom: 1px solid #d9dee4 }
.good, .bad { font-weight: 600; padding: .5rem .8rem; border-left: 4px solid }
.good { color: #1d6b35; background: #eaf6ed }
.bad { color: #a02820; background: #fcecea }
.note { color: #5b6773 }
svg { max-width: 100%; height: auto }
svg text { font-family: system-ui, sans-serif !important; pointer-events: none }
ul { max-height: 12rem; overflow: auto }
.rows { max-height: 36rem; overflow: auto; width: fit-content; max-width: 100%; margin: 1rem 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { padding: .15rem .8rem; text-align: left; border-bottom: 1px solid #eceff2 }
th { position: sticky; top: 0; background: #f3f5f7 }
.n { text-align: right }
pre { background: #f3f5f7; padding: .8rem; white-space: pre-wrap }
@media print { ul, .rows { max-height: none } }
"""


def page(outcome: Result | Study) -> str:
    parts = [
        _tag("h1", outcome.problem),
        _tag("p", ", ".join(filter(None, [outcome.spec, *outcome.data])), "note"),
        *(_result(outcome) if isinstance(outcome, Result) else _study(outcome)),
        *_section("Warnings", _list(outcome.warnings)),
        *_section("To repeat this run", _tag("pre", repeat_command(outcome))),
    ]
    return _FRAME.format(title=_escape(outcome.problem), style=_STYLE, body="\n".join(filter(None, parts)))


def _result(result: Result) -> Iterator[str]:
    solved = words.solved(result)
    yield _tag("p", words.status_text(result).capitalize(), "good" if solved else "bad")
    yield from (_tag("p", line) for line in result.message.splitlines())
    yield _list(map(words.breach_text, result.breaches))
    if (objectives := tables.objective_table(result)).rows:
        yield _table(objectives)
    yield _tag("p", words.stop_text(result), "note")
    if result.start:
        yield _tag("p", words.start_text(result.start), "note")
    mark = "" if solved else _tag("p", words.attempt_text(result), "bad")
    output = tables.shown_output(result)
    for picture in result.pictures:
        if drawn := pictures.draw(picture, output.get(picture.table, [])):
            yield from _section(picture.table, mark + drawn)
    drawn = "".join(charts.convergence(result, at) for at in range(len(result.goals)))
    yield from _section("Convergence", drawn)
    if solved or result.attempt:
        for table in tables.answer_tables(result):
            yield from _section(f"{table.name}: {words.count(len(table.rows), 'row')}", mark + _table(table))


def _study(study: Study) -> Iterator[str]:
    yield _tag("p", study.message, "bad")
    yield _tag("p", study.summary, "good" if any(cell.valid for cell in study.cells) else "bad")
    goals = ", then ".join(f"{goal.sense} {goal.name}" for goal in study.goals)
    trials = words.count(study.trials, "trial")
    yield _tag(
        "p",
        f"Objective: {goals}. Each cell is the mean of {trials}; darker is better, grey not valid.",
        "note",
    )
    for verdict in study.verdicts:
        drawn = charts.heat_map(study, verdict.heuristic)
        yield from _section(words.rule_name(verdict.heuristic), _tag("p", verdict.text) + drawn)
    yield from _section("All cells", _table(tables.cells_table(study).without_blank_columns()))


def _section(heading: str, markup: str) -> list[str]:
    return [_tag("h2", heading), markup] if markup else []


def _table(table: tables.Listing) -> str:
    styles = [' class="n"' if table.is_numeric(at) else "" for at in range(len(table.columns))]

    def row(tag: str, values: Iterable[object]) -> str:
        cells = zip(styles, map(words.value_text, values), strict=True)
        return "<tr>" + "".join(f"<{tag}{style}>{_escape(text)}</{tag}>" for style, text in cells) + "</tr>\n"

    head, body = row("th", table.columns), "".join(row("td", values) for values in table.rows)
    return f'<div class="rows"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'


def _list(items: Iterable[str]) -> str:
    markup = "".join(_tag("li", item) for item in items)
    return markup and f"<ul>{markup}</ul>"


def _tag(name: str, text: str, style: str = "") -> str:
    attribute = f' class="{style}"' if style else ""
    return text and f"<{name}{attribute}>{_escape(text)}</{name}>"


def _escape(text: str) -> str:
    return html.escape(words.visible(text))
