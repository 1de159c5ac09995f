"""What editors use: the language server, and highlighting."""

from importlib.util import find_spec

from heurdsl.base.errors import HeurError


def serve() -> int:
    """Speak the Language Server Protocol on standard input and output. Returns the exit code."""
    if not find_spec("pygls"):
        raise HeurError('the language server needs pygls: in the clone, run `pip install ".[editor]"`')
    raise HeurError("the language server is not built yet")
