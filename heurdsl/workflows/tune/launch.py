"""From the options of `tune` to its run."""

from __future__ import annotations

import os
import secrets
import threading
from collections.abc import Callable

from heurdsl.base.arguments import expect
from heurdsl.base.errors import DataError, OptionError
from heurdsl.model.options import TuneOptions
from heurdsl.model.settings import Settings
from heurdsl.model.tuning import TuneProgress, Tuning
from heurdsl.runtime.task import parameters
from heurdsl.workflows.loading import LoadedSpec, is_absent
from heurdsl.workflows.tune.influence import check_variable
from heurdsl.workflows.tune.ranges import ranges_of
from heurdsl.workflows.tune.run import Case, Run
from heurdsl.workflows.tune.spaces import ParamSpace, TermSpace

SECONDS, SUGGEST_SECONDS = 10.0, 30.0


def launch_tune(
    spec: LoadedSpec,
    data: object,
    options: TuneOptions,
    suggest: bool,
    progress: Callable[[TuneProgress], object] | None,
    stop: threading.Event | None,
) -> Tuning:
    expect("suggest", suggest, isinstance(suggest, bool), "true or false")
    expect("progress", progress, callable(progress), "a function")
    expect("stop", stop, hasattr(stop, "is_set"), "a `threading.Event`")
    model, settings, vary = spec.model, spec.settings(options), options.get("vary")
    ranges = ranges_of(model, {} if vary is None else vary)
    if not ranges and not suggest:
        raise OptionError(
            "there is nothing to tune: name a param and its range with `vary={'NAME': (LOW, HIGH)}`, "
            "or ask for further terms with `suggest=True`"
        )
    check_variable(model, settings.heuristic, [each.param for each in ranges])
    # With `suggest`, the spec as it stands runs only once on each instance, which needs no optimising.
    reading = settings.model_copy(update={"strategy": "greedy"}) if suggest else settings
    given = [None] if is_absent(data) else data if isinstance(data, list | tuple) else [data]
    cases = [_case(spec, each, number, reading) for number, each in enumerate(given, 1)]
    present = [parameters(model, settings.params)[each.param.name] for each in ranges]
    space = TermSpace(ranges, present, model, settings.heuristic) if suggest else ParamSpace(ranges, present)
    seconds = settings.time or (None if settings.evaluations else SUGGEST_SECONDS if suggest else SECONDS)
    seed = secrets.randbelow(1 << 31) if settings.seed is None else settings.seed
    return Run(cases, space, settings, seed, seconds).outcome(progress, stop)


def _case(spec: LoadedSpec, data: object, number: int, settings: Settings) -> Case:
    files = data if isinstance(data, list | tuple) else [data]
    if is_absent(data):
        return Case(" + ".join(spec.model.data) or spec.model.name, spec.task(None, settings))
    if all(isinstance(each, str | os.PathLike) for each in files):
        return Case(" + ".join(map(str, files)), spec.task(data, settings))
    try:
        return Case(f"instance {number}", spec.task(data, settings))
    except DataError as error:
        raise DataError(f"instance {number}: {error}") from None
