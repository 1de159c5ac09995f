"""A study's cells, turned into a verdict on each rule."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence

from heurdsl.model.results import Goal, Number
from heurdsl.model.studies import Alone, Cell, Rating
from heurdsl.model.wording import objective_text, rounded, rule_name
from heurdsl.workflows.study.comparison import Outcome, Sample, compare, ranks, score

Grid = dict[tuple[int, float], Sample]  # (width, beta) -> one rule's trials
WIDTH, BETA = 0, 1
NO_BETA = "This GA ignores beta; the strategy `paper` tells whether the rule has room for improvement."


def rate(alone: list[Alone], cells: list[Cell], goals: Sequence[Goal], uses_beta: bool) -> list[Rating]:
    """The best rule comes first."""
    grids: dict[str | None, Grid] = {}
    for cell in cells:
        sample = [score(run, goals) for run in cell.runs]
        grids.setdefault(cell.heuristic, {})[cell.width, cell.beta] = sample
    rank = _rank(grids)
    ratings = []
    for rule in alone:
        own = [cell for cell in cells if cell.heuristic == rule.heuristic]
        grid = grids.get(rule.heuristic, {})
        room, width, sentences = None, None, [_on_alone(rule), _on_best_cell(rule, own, goals)]
        if any(run.objective for cell in own for run in cell.runs):
            room, on_room = _room(grid) if uses_beta else (None, NO_BETA)
            width, on_width = _width(grid)
            sentences += [on_room, on_width]
        ratings.append(
            Rating(
                heuristic=rule.heuristic,
                rank=rank.get(rule.heuristic),
                rank_alone=1 + sum(score(o, goals) < score(rule, goals) for o in alone)
                if rule.valid
                else None,
                room=room,
                width=width,
                text=" ".join(sentences),
            )
        )
    return sorted(ratings, key=lambda rating: (rating.rank or math.inf, rating.rank_alone or math.inf))


def best_alone(ratings: list[Rating]) -> str | None:
    return next((rating.heuristic for rating in ratings if rating.rank_alone == 1), None)


def summarise(ratings: list[Rating]) -> str:
    """How the rules compare with each other."""
    if len(ratings) < 2:
        return ""
    best = [rule_name(rating.heuristic) for rating in ratings if rating.rank_alone == 1]
    text = "No rule alone gives a valid solution."
    if best:
        text = f"The best rule alone is {best[0]}." if len(best) == 1 else f"Alone, {_and(best)} do best."
    tiers: dict[int, list[str]] = {}
    for rating in ratings:
        if rating.rank:
            tiers.setdefault(rating.rank, []).append(rule_name(rating.heuristic))
    if len(tiers) > 1:
        text += f" With the GA, from best to worst: {', then '.join(map(_and, tiers.values()))}."
    for tier in tiers.values():
        if len(tier) > 1:
            text += f" These trials cannot tell {_and(tier)} apart with the GA."
    return text


def _rank(grids: dict[str | None, Grid]) -> dict[str | None, int]:
    """Order rules over the settings that all of them finished. Only a clear gap starts a new rank."""
    shared = [key for key in next(iter(grids.values()), {}) if all(key in grid for grid in grids.values())]
    total = dict.fromkeys(grids, 0.0)
    for key in shared:
        for rule, place in _mean_places({rule: grid[key] for rule, grid in grids.items()}).items():
            total[rule] += place
    order = sorted(grids, key=total.__getitem__)
    rank, leader = {}, 0
    for at, rule in enumerate(order):
        if at and compare([(grids[rule][key], grids[order[leader]][key]) for key in shared]) == "worse":
            leader = at
        rank[rule] = leader + 1
    return rank


def _mean_places(samples: dict[str | None, Sample]) -> dict[str | None, float]:
    places = iter(ranks([s for sample in samples.values() for s in sample]))
    return {key: statistics.fmean([next(places) for _ in sample]) for key, sample in samples.items()}


def _on_alone(rule: Alone) -> str:
    if not rule.objective:
        return "Alone it reaches no solution."
    return f"Alone it gives {objective_text(rule.objective)}{'' if rule.valid else ', which is not valid'}."


def _on_best_cell(rule: Alone, cells: list[Cell], goals: Sequence[Goal]) -> str:
    if not cells:
        return "None of its cells is finished."
    if not any(cell.valid for cell in cells):
        attempts = any(cell.attempt_mean for cell in cells)
        note = ", so what follows compares attempts that are not valid" if attempts else ""
        return f"No trial with the GA found a solution{note}."
    signs = [1 if goal.sense == "minimize" else -1 for goal in goals]
    best = min(cells, key=lambda cell: (-cell.valid, [m * s for m, s in zip(cell.mean, signs, strict=False)]))
    text = (
        f"With the GA it does best at width {best.width}, beta {best.beta:g}: "
        f"a mean of {objective_text(rounded(best.mean))}"
    )
    if best.valid < best.trials:
        text += f" over the {best.valid} of {best.trials} trials that found a solution"
    return f"{text}, {_gain(best.mean, rule.objective, goals)}." if rule.valid else f"{text}."


def _gain(mean: list[float], alone: list[Number], goals: Sequence[Goal]) -> str:
    for new, old, goal in zip(mean, alone, goals, strict=True):
        if abs(new - old) > 1e-9 * abs(old):
            size = f"{abs(new - old) / abs(old) * 100:.3g}% " if old and abs(new) < 10 * abs(old) else ""
            word = "better" if (new < old) == (goal.sense == "minimize") else "worse"
            return f"{size}{word}{f' in {goal.name}' if len(goals) > 1 else ''} than alone"
    return "the same as alone"


def _against_larger(grid: Grid, axis: int, value: float) -> dict[float, Outcome]:
    """How each larger width or beta fares against `value`, the other setting being equal."""
    larger = sorted({key[axis] for key in grid if key[axis] > value})
    base = {key[1 - axis]: sample for key, sample in grid.items() if key[axis] == value}
    return {
        other: compare(
            [
                (s, base[key[1 - axis]])
                for key, s in grid.items()
                if key[axis] == other and key[1 - axis] in base
            ],
            len(larger),
        )
        for other in larger
    }


def _room(grid: Grid) -> tuple[bool | None, str]:
    least = min(beta for _, beta in grid)
    outcomes = _against_larger(grid, BETA, least)
    if not outcomes:
        return None, "It takes two betas to tell whether the rule has room for improvement."
    if better := [beta for beta, outcome in outcomes.items() if outcome == "better"]:
        return True, (
            f"Results improve as beta grows from {least:g} to {better[-1]:g}: it pays to trust the rule "
            "less, so it has room for improvement."
        )
    if "unclear" in outcomes.values():
        return None, "The trials are too few to tell whether the rule has room for improvement."
    trend = "get worse" if "worse" in outcomes.values() else "do not clearly improve"
    return False, (
        f"Results {trend} as beta grows from {least:g} to {max(outcomes):g}: it does not pay to trust the "
        "rule less, so there is no sign of room for improvement."
    )


def _width(grid: Grid) -> tuple[int | None, str]:
    widths = sorted({width for width, _ in grid})
    if len(widths) < 2:
        return None, "It takes two widths to tell where gains stop."
    for width in widths[:-1]:
        outcomes = _against_larger(grid, WIDTH, width).values()
        if "better" in outcomes:
            continue
        if "unclear" in outcomes:
            if width == widths[0]:
                return None, "The trials are too few to tell at what width gains stop."
            return None, f"Gains go on to width {width}; the trials are too few to tell if they stop there."
        if width == widths[0]:
            return width, f"Gains stop at width {width} or before: no wider search did clearly better."
        return width, f"Gains stop at width {width}: good choices are among the rule's best {width}."
    return None, (
        f"Gains have not stopped at width {widths[-1]}, the widest tried: good choices lie far down the "
        "rule's list. If they go on until the width covers nearly all candidates, the rule is unsuitable."
    )


def _and(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
