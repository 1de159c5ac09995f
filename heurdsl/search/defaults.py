"""The settings that a user left open."""

from __future__ import annotations

import secrets

from heurdsl.base.errors import OptionError
from heurdsl.model.settings import Settings
from heurdsl.model.spec import Model
from heurdsl.model.strategies import heeding
from heurdsl.search.stopping import Budget
from heurdsl.search.strategy import strategy_class
from heurdsl.search.survey import Survey

SECONDS = 9.5  # with start-up and the replay, about 10


def is_unlimited(settings: Settings) -> bool:
    return settings.time is None and settings.evaluations is None and settings.generations is None


def completed(settings: Settings, model: Model, cores: int) -> Settings:
    chosen = strategy_class(settings.strategy).defaults(settings, settings.threads or cores)
    chosen["seed"] = secrets.randbelow(1 << 31)
    if settings.islands > 1 and "islands" not in settings.traits.options:
        raise OptionError(f"islands need the strategy {heeding('islands')}, not `{settings.strategy}`")
    if settings.target is not None and not 0 < len(settings.target) <= len(model.objectives):
        raise OptionError(
            f"the target has {len(settings.target)} value(s), for {len(model.objectives)} objective(s)"
        )
    return settings.model_copy(update={k: v for k, v in chosen.items() if getattr(settings, k) is None})


def idle_options(settings: Settings) -> list[str]:
    return [
        f"option `{name}` has no effect on the strategy `{settings.strategy}`"
        for name, field in Settings.model_fields.items()
        if heeding(name) and name not in settings.traits.options and getattr(settings, name) != field.default
    ]


def seconds(settings: Settings) -> float | None:
    return SECONDS if is_unlimited(settings) else settings.time


def budget(settings: Settings, survey: Survey, bound: list[int] | None, reserved: float) -> Budget:
    """`reserved` seconds are kept back for the replay."""
    evaluations, generations = settings.evaluations, settings.generations
    if is_unlimited(settings):
        enough = strategy_class(settings.strategy).enough(survey)
        evaluations, generations = enough.evaluations, enough.generations
    elif not settings.traits.is_genetic:
        generations = None
    limit = seconds(settings)
    return Budget(
        limit and max(limit - reserved, limit / 2), evaluations, generations, settings.target, bound
    )
