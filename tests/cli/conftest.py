import json
from typing import NamedTuple

import pytest

from heurdsl.cli import main


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def run(capsys):
    """Runs a command in this process. A string is split at its spaces; a path is one argument."""

    def run(*parts):
        arguments = [word for part in parts for word in (part.split() if isinstance(part, str) else [part])]
        with pytest.raises(SystemExit) as ending:
            main(list(map(str, arguments)))
        return Ran(ending.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def bus(examples):
    return examples / "bus_duties.heur"


@pytest.fixture
def tsp(examples):
    return examples / "tsp.heur"
