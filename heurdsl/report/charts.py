"""Charts of the search itself: how a run converged, and a study's heat maps."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib import colormaps
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from heurdsl.model.results import Result
from heurdsl.model.wording import clock_text, objective_text, rounded, rule_name, visible
from heurdsl.report.drawing import BLUE, INK, RED, WIDTH, canvas, svg
from heurdsl.report.words import shorten

if TYPE_CHECKING:
    from heurdsl.model.studies import Cell, Study


def convergence(result: Result, at: int) -> str:
    """The best value of objective `at` so far, beside the rule alone."""
    history = [point for point in result.history if point.objective]
    if not history:
        return ""
    goal = result.goals[at]
    xs = [max(1, point.evaluations) for point in history]
    xs.append(max(xs[-1], result.evaluations))
    ys = [point.objective[at] for point in [*history, history[-1]]]
    valid_from = next((n for n, point in enumerate(history) if point.valid), len(history))
    with canvas(3.2, WIDTH if len(result.goals) == 1 else WIDTH / 2 - 0.2) as axes:
        if valid_from:
            end = valid_from + 1
            axes.step(xs[:end], ys[:end], where="post", color=RED, lw=1, label="best attempt (not valid)")
        if valid_from < len(history):
            axes.step(xs[valid_from:], ys[valid_from:], where="post", color=BLUE, lw=2, label="best solution")
            axes.plot(xs[-1], ys[-1], "o", color=BLUE)
        if (alone := result.rule_alone) and alone.objective:
            label = "rule alone" if alone.valid else "rule alone (not valid)"
            axes.axhline(alone.objective[at], color=INK, ls="--", lw=1, label=label)
        if xs[-1] >= 100 * xs[0]:
            axes.set_xscale("log")
            axes.xaxis.set_minor_formatter(NullFormatter())
        else:
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=isinstance(ys[0], int), min_n_ticks=1))
        if goal.type == "time":
            axes.yaxis.set_major_formatter(lambda value, _: clock_text(value))
        axes.set(xlabel="evaluations", ylabel=shorten(visible(f"{goal.sense} {goal.name}"), 40))
        axes.grid()
        axes.figure.legend(loc="outside upper center", ncols=3)
        return svg(axes, f"Convergence of {visible(goal.name)}")


def heat_map(study: Study, heuristic: str | None) -> str:
    """One rule's means by beta and width. The shades are shared by all rules, so that maps compare."""
    cells = [cell for cell in study.cells if cell.heuristic == heuristic]
    if not cells:
        return ""
    order = sorted({_standing(study, cell) for cell in study.cells}, reverse=True)
    cell_width = 0.4 + 0.08 * max([12, *(len(line) for cell in study.cells for line in _cell_lines(cell))])
    with canvas(0.7 + 0.7 * len(study.betas), 0.8 + cell_width * len(study.widths)) as axes:
        for cell in cells:
            x, y = study.widths.index(cell.width), study.betas.index(cell.beta)
            shade = (order.index(_standing(study, cell)) + 1) / len(order)
            fill = colormaps["Blues"](0.05 + 0.8 * shade) if cell.valid else str(0.95 - 0.25 * shade)
            axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=fill, edgecolor="white", lw=2))
            lines, ink = _cell_lines(cell), "white" if cell.valid and shade > 0.65 else INK
            for n, line in enumerate(lines):
                down = (n - (len(lines) - 1) / 2) * 0.26
                axes.text(x, y + down, line, ha="center", va="center", color=ink)
        axes.set_xticks(range(len(study.widths)), map(str, study.widths))
        axes.set_yticks(range(len(study.betas)), [f"{beta:g}" for beta in study.betas])
        axes.set(xlim=(-0.5, len(study.widths) - 0.5), ylim=(len(study.betas) - 0.5, -0.5))
        axes.set(xlabel="width w", frame_on=False)
        axes.set_ylabel("β", rotation=0, labelpad=10)
        axes.tick_params(length=0)
        return svg(axes, f"Heat map of {visible(rule_name(heuristic))}")


def _standing(study: Study, cell: Cell) -> tuple[float, ...]:
    means = cell.mean or cell.attempt_mean
    signed = (m if goal.sense == "minimize" else -m for m, goal in zip(means, study.goals, strict=False))
    return (-cell.valid, not means, *signed)


def _cell_lines(cell: Cell) -> list[str]:
    lines = [objective_text(rounded(cell.mean or cell.attempt_mean))]
    if cell.valid < cell.trials:
        lines.append(f"{cell.valid} of {cell.trials} valid")
    if cell.hits is not None:
        lines.append(f"{cell.hits} of {cell.trials} hit")
    return [line for line in lines if line]
