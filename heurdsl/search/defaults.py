"""The settings that a user left open."""

from __future__ import annotations

import secrets
from typing import Any

from heurdsl.base.errors import OptionError
from heurdsl.model.settings import Settings
from heurdsl.model.spec import Model
from heurdsl.runtime.workers import cores
from heurdsl.search.stopping import Budget
from heurdsl.search.survey import Survey

SECONDS = 9.5  # with start-up and the replay, about 10
PAPER = {"width": 12, "beta": 0.5, "population": 100}
PAPER_GENERATIONS = 500
# Under a count of evaluations the answer must not depend on the machine, so this cannot follow the cores.
COUNTED_LINEAGES = 8
_APPLIES = {
    "width": ("paper", "evolve"),
    "population": ("paper", "evolve"),
    "generations": ("paper", "evolve"),
    "branches": ("paper", "greedy"),
    "pace": ("evolve",),
    **dict.fromkeys(("beta", "replace", "mutation", "epsilon"), ("paper",)),
}


def is_unlimited(settings: Settings) -> bool:
    return settings.time is None and settings.evaluations is None and settings.generations is None


def completed(settings: Settings, model: Model) -> Settings:
    counted = settings.evaluations is not None or settings.generations is not None
    threads = settings.threads or cores()
    chosen: dict[str, Any] = {"seed": secrets.randbelow(1 << 31)}
    if settings.strategy == "paper":
        size = settings.population or PAPER["population"]
        chosen |= PAPER | {"replace": max(1, size * 3 // 10)}  # the paper's R is 30 of 100
        if settings.replace and settings.replace >= size:
            raise OptionError(f"option `replace` cannot be {settings.replace}: the population is only {size}")
    elif settings.strategy == "evolve":
        chosen["population"] = COUNTED_LINEAGES if counted else max(2, threads // settings.islands)
    if settings.islands > 1 and settings.strategy != "evolve":
        raise OptionError(f"islands need the strategy `evolve`, not `{settings.strategy}`")
    if settings.target is not None and not 0 < len(settings.target) <= len(model.objectives):
        raise OptionError(
            f"the target has {len(settings.target)} value(s), for {len(model.objectives)} objective(s)"
        )
    return settings.model_copy(update={k: v for k, v in chosen.items() if getattr(settings, k) is None})


def idle_options(settings: Settings) -> list[str]:
    return [
        f"option `{name}` has no effect on the strategy `{settings.strategy}`"
        for name, strategies in _APPLIES.items()
        if settings.strategy not in strategies
        and getattr(settings, name) != Settings.model_fields[name].default
    ]


def seconds(settings: Settings) -> float | None:
    return SECONDS if is_unlimited(settings) else settings.time


def budget(settings: Settings, survey: Survey, bound: list[int] | None, reserved: float) -> Budget:
    """`reserved` seconds are kept back for the replay."""
    evaluations, generations = settings.evaluations, settings.generations
    if settings.strategy in ("greedy", "exact"):
        generations = None
    elif is_unlimited(settings) and settings.strategy == "paper":
        generations = PAPER_GENERATIONS
    elif is_unlimited(settings):
        evaluations = 20_000 + 2000 * max(survey.listed, survey.steps**2)  # a tiny problem need not take 10 s
    limit = seconds(settings)
    return Budget(
        limit and max(limit - reserved, limit / 2), evaluations, generations, settings.target, bound
    )
