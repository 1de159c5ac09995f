"""The `heurdsl` command."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from heurdsl.base.errors import HeurError, SpecError
from heurdsl.cli import signals, streams


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Exit 0 with a solution, 1 without, 2 for bad input, 130 after Ctrl-C and 143 after SIGTERM."""
    gc.set_threshold(500_000)  # the imports make many objects and no garbage
    atexit.register(gc.freeze)  # collecting as Python exits would take a fifth of a short run
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy's threads spin as they start, and none is used
    streams.prepare()
    code: int | str | None = 0
    with signals.caught() as interruption:
        try:
            from heurdsl.cli.app import app  # here, so that Ctrl-C during the imports is no traceback

            app(arguments, prog_name="heurdsl")
        except SystemExit as ending:
            code = ending.code
        except KeyboardInterrupt:
            code = 130
        except HeurError as error:
            streams.tell(str(error) if isinstance(error, SpecError) else f"error: {error}")
            code = 2
        except MemoryError:
            streams.tell("error: out of memory")
            code = 2
    # A file that was not written matters more than the signal that ended the search.
    sys.exit(128 + interruption.signal if interruption.signal and code != 2 else code)
