"""Getting an outcome to the user: on the screen first, then into files."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import typer

from heurdsl import report
from heurdsl.base.errors import FileError
from heurdsl.cli import signals, streams

if TYPE_CHECKING:
    from pydantic import BaseModel

    from heurdsl.model.results import Result
    from heurdsl.model.studies import Study
    from heurdsl.report.screen import Screen

Outcome = TypeVar("Outcome", bound="BaseModel")
Savable = TypeVar("Savable", bound="Result | Study")


def check_outs(outs: Sequence[str], spec: str, others: Iterable[str | None]) -> None:
    """Refuse, before the search, a file that cannot be written or that the run itself needs."""
    if not outs:
        return
    from heurdsl.workflows.gallery import own_data

    own = own_data(Path(spec)) if os.path.isfile(spec) else []
    needed = {os.path.realpath(path) for path in [spec, *own, *others] if path}
    for out in outs:
        report.check_out(out)
        if os.path.realpath(out) in needed:
            raise FileError(f"{out}: --out would overwrite a file that this run reads; choose another name")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        streams.tell(warning if ": warning: " in warning.partition("\n")[0] else f"warning: {warning}")


def present(outcome: Outcome, show: Callable[[Screen, Outcome], None], as_json: bool) -> None:
    if as_json:
        from heurdsl.report.json_text import json_text

        is_utf8 = (sys.stdout.encoding or "utf-8").lower() in ("utf-8", "utf8")
        streams.say(json_text(outcome, ascii_only=not is_utf8))
    else:
        from heurdsl.report.screen import Screen

        screen = Screen(sys.stdout)
        show(screen, outcome)
        streams.say(screen.text())


def deliver(
    outcome: Savable, show: Callable[[Screen, Savable], None], as_json: bool, outs: Sequence[str]
) -> None:
    """Try every destination, even after one has failed."""
    signals.defer()
    warn(outcome.warnings)
    failed = False
    for out in [None, *outs]:
        try:
            if out is None:
                present(outcome, show, as_json)
            else:
                saved = report.save(outcome, out)
                warn(saved.warnings)
                if not as_json:
                    streams.say(f"Wrote {out if saved.path == Path(out) else saved.path}\n")
        except FileError as error:
            streams.tell(f"error: {error}")
            failed = True
    if failed:
        raise typer.Exit(2)
    if outcome.stopped_by == "interrupt":
        raise typer.Exit(130)
