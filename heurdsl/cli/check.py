"""heurdsl check"""

import json
from typing import Unpack

from heurdsl.cli import delivery, streams
from heurdsl.cli import options as o
from heurdsl.cli.specs import load_spec
from heurdsl.model.options import ReplayOptions


def check(
    spec: o.Spec,
    data: o.Data = None,
    as_json: o.Json = False,
    **options: Unpack[ReplayOptions],
) -> None:
    """Find errors in a spec and its data, without solving."""
    from heurdsl.model.results import FORMAT

    problem = load_spec("check", spec)
    warnings = problem.check(data, **options)
    delivery.warn(warnings)
    if as_json:
        streams.say(json.dumps({"format": FORMAT, "problem": problem.name, "warnings": warnings}) + "\n")
    else:
        streams.say(f"{', '.join([spec, *(data or [])])}: no errors\n")
