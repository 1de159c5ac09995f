"""Write down a problem and your rule of thumb; a genetic algorithm learns where to overrule it."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from heurdsl.base.errors import (
    ClusterError,
    DataError,
    FileError,
    HeurError,
    OptionError,
    RunError,
    SpecError,
)
from heurdsl.base.version import __version__ as __version__

if TYPE_CHECKING:
    from heurdsl.api.outcomes import Result, Study, load_result
    from heurdsl.api.problem import Problem, compile, load
    from heurdsl.model.results import Explanation, Progress, Verdict
    from heurdsl.model.tuning import Tuning

__all__ = [
    "ClusterError",
    "DataError",
    "Explanation",
    "FileError",
    "HeurError",
    "OptionError",
    "Problem",
    "Progress",
    "Result",
    "RunError",
    "SpecError",
    "Study",
    "Tuning",
    "Verdict",
    "compile",
    "load",
    "load_result",
]

# Imported on first use, so that `heurdsl --help` does not wait for numpy and LLVM.
_HOMES = {
    **dict.fromkeys(("Problem", "compile", "load"), "api.problem"),
    **dict.fromkeys(("Explanation", "Progress", "Verdict"), "model.results"),
    **dict.fromkeys(("Result", "Study", "load_result"), "api.outcomes"),
    "Tuning": "model.tuning",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'heurdsl' has no attribute {name!r}")
    return getattr(importlib.import_module(f"heurdsl.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
