"""Makes the rows of a table of options the keywords of a method, at run time as for a type checker."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar, get_type_hints

from heurdsl.base.arguments import only
from heurdsl.model.options import rows

P = ParamSpec("P")
R = TypeVar("R")


def takes(table: type) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """For a method with `**options: Unpack[table]`. Other keywords are refused, and `help` lists these."""

    def decorate(method: Callable[P, R]) -> Callable[P, R]:
        signature, types = inspect.signature(method), get_type_hints(table)
        *parameters, _ = signature.parameters.values()
        parameters += [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=row.default, annotation=types[name]
            )
            for name, row in rows(table).items()
        ]

        @functools.wraps(method)
        def checked(*args: P.args, **options: P.kwargs) -> R:
            only(options, (parameter.name for parameter in parameters[1:]), method.__name__)
            return method(*args, **options)

        checked.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return checked

    return decorate
