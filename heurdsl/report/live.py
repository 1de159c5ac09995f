"""Progress on a terminal: one line, which is gone when the run ends."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import IO, TYPE_CHECKING

from heurdsl.model.results import Goal, Progress
from heurdsl.model.tuning import TuneProgress
from heurdsl.model.wording import count, objective_text

if TYPE_CHECKING:
    from rich.live import Live
    from rich.table import Table

    from heurdsl.model.studies import StudyProgress

    AnyProgress = Progress | StudyProgress | TuneProgress

QUIET_SECONDS = 0.2  # a run that is over by then shows nothing, and imports nothing for it


@contextlib.contextmanager
def live_progress(
    stream: IO[str], goals: Sequence[Goal] = ()
) -> Iterator[Callable[[AnyProgress], None] | None]:
    """Gives the callback for `solve`, `study` or `tune`, or None where `stream` is no terminal."""
    live: Live | None = None

    def show(progress: AnyProgress) -> None:
        nonlocal live
        if progress.seconds < QUIET_SECONDS:
            return
        with contextlib.suppress(OSError):  # a terminal that went away must not cost the run
            if live is None:
                live = _display(stream)
                live.start()
            live.update(_line(progress, goals), refresh=True)

    try:
        yield show if stream.isatty() else None
    finally:
        if live:
            with contextlib.suppress(OSError):
                live.stop()


def _display(stream: IO[str]) -> Live:
    from rich.console import Console
    from rich.live import Live

    console = Console(file=stream)
    return Live(console=console, transient=True, auto_refresh=False, redirect_stdout=False)


def _line(progress: AnyProgress, goals: Sequence[Goal]) -> Table:
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    if isinstance(progress, Progress):
        fraction = progress.fraction
        best = f"best {objective_text(progress.objective, goals)}" if progress.objective else "no answer yet"
        mark = " not valid" if progress.objective and not progress.valid else ""
        text = f"{best}{mark}  {count(progress.evaluations, 'evaluation')}"
    elif isinstance(progress, TuneProgress):
        fraction, gain = progress.fraction, progress.gain
        valid = f"  {gain.valid} of {progress.instances} valid" if gain.valid < progress.instances else ""
        better = f"  gain {gain.percent[0]:.1f}%" if gain.percent else ""
        text = f"{count(progress.evaluations, 'rule')} tried{valid}{better}"
    else:
        fraction = progress.done / progress.total
        text = f"{progress.done:,} of {count(progress.total, 'run')}  (Ctrl-C keeps the finished cells)"
    line = Table.grid(padding=(0, 1))
    line.add_row(
        ProgressBar(total=None if fraction is None else 1, completed=fraction or 0, width=16),
        Text(f"{progress.seconds:.1f} s  {text}", no_wrap=True, overflow="crop"),
    )
    return line
