"""A command's first argument: the spec, where people tend to put their data or their plan."""

from __future__ import annotations

import os
from pathlib import Path

import heurdsl
from heurdsl.base.errors import FileError, OptionError, SpecError

# Not `.txt`, which a spec may have too.
_DATA = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".zip", ".tsp", ".atsp", ".vrp", ".col"}


def load_spec(command: str, path: str) -> heurdsl.Problem:
    """A spec may have any name, so the name counts only once the file has failed as one."""
    try:
        return heurdsl.load(path)
    except (SpecError, FileError) as error:
        if is_data(path):
            raise no_spec(command, path) from None
        if isinstance(error, SpecError) and Path(path).suffix.lower() != ".heur":
            raise OptionError(f"{path} does not read as a spec. {_form(command)}\n{error}") from None
        raise


def is_data(path: str) -> bool:
    return Path(path).suffix.lower() in _DATA or os.path.isdir(path)


def no_spec(command: str, path: str) -> OptionError:
    return OptionError(f"{path} is not a spec. {_form(command)}")


def _form(command: str) -> str:
    more = " --solution FILE" if command in ("verify", "explain") else ""
    return f"The first argument is a .heur file: `heurdsl {command} SPEC.heur [DATA]...{more}`"
