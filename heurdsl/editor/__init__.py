"""What editors use: the language server, and highlighting."""

from importlib.util import find_spec

from heurdsl.base.errors import HeurError


def serve() -> int:
    """Speak the Language Server Protocol on standard input and output. Returns the exit code."""
    if not (find_spec("pygls") and find_spec("lsprotocol")):
        raise HeurError("the language server needs pygls: install heurdsl with its `editor` extra")
    from heurdsl.editor import server

    return server.run()
