"""What only a real process shows: signals, pipes, encodings and imports."""

import contextlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = [sys.executable, "-m", "heurdsl"]
ENVIRONMENT = {"PYTHONPATH": str(Path(__file__).parents[2]), "TERM": "xterm"}


def finish(*arguments, stdout=subprocess.PIPE, **environment):
    environment = {**os.environ, **ENVIRONMENT, **environment}
    return subprocess.run([*COMMAND, *arguments], stdout=stdout, stderr=subprocess.PIPE, env=environment)


def interrupt(number, sign_of_life, *arguments):
    """Sends the signal once the progress line shows that the search is under way."""
    screen, terminal = pytest.importorskip("pty").openpty()
    environment = {**os.environ, **ENVIRONMENT}
    with open("stdout", "wb") as stdout:
        process = subprocess.Popen([*COMMAND, *arguments], stdout=stdout, stderr=terminal, env=environment)
    os.close(terminal)
    try:
        seen = b""
        while sign_of_life not in seen:
            more = os.read(screen, 4096)
            assert more, seen
            seen += more
        process.send_signal(number)
        with contextlib.suppress(OSError):
            while os.read(screen, 4096):
                pass
        return process.wait(), json.loads(Path("stdout").read_bytes())
    finally:
        process.kill()
        os.close(screen)


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_keeps_the_answer(tsp, number, code):
    exit_code, result = interrupt(number, b"best", "solve", tsp, "--time=100", "--json", "--out=r.json")
    assert (exit_code, result["status"], result["stopped_by"]) == (code, "feasible", "interrupt")
    assert json.loads(Path("r.json").read_bytes()) == result


def test_ctrl_c_ends_a_study_with_what_it_has(tsp):
    limits = ["--time=100", "--generations=100000000"]
    exit_code, study = interrupt(signal.SIGINT, b"3 of ", "study", tsp, *limits, "--json")
    assert (exit_code, study["stopped_by"], len(study["alone"]), study["cells"]) == (130, "interrupt", 3, [])


def test_a_closed_pipe_is_no_fault(tsp):
    reader, writer = os.pipe()
    os.close(reader)
    ran = finish("solve", tsp, "--strategy=greedy", "--out=r.json", stdout=writer)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (0, b"")
    assert Path("r.json").exists()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_stdout_does_not_cost_the_file(tsp):
    with open("/dev/full", "wb") as full:
        ran = finish("solve", tsp, "--strategy=greedy", "--out=r.json", stdout=full)
    assert ran.returncode == 2 and ran.stderr.startswith(b"error: standard output: cannot write")
    assert Path("r.json").exists()


def test_an_ascii_stdout_gets_escapes(bus):
    Path("t.csv").write_text("id,start,end\n始,05:00,08:00\n🚌,09:00,12:00\n", "utf-8")
    arguments = ["solve", bus, "t.csv", "--strategy=greedy"]
    assert b"\\u59cb" in finish(*arguments, PYTHONIOENCODING="ascii").stdout
    result = json.loads(finish(*arguments, "--json", PYTHONIOENCODING="ascii").stdout)
    assert [row["trip"] for row in result["output"]["duties"]] == ["始", "🚌"]


def test_a_plain_solve_imports_nothing_heavy(tsp):
    ran = finish("solve", tsp, "--strategy=greedy", PYTHONPROFILEIMPORTTIME="1")
    imported = {line.rpartition("|")[2].strip() for line in ran.stderr.decode().splitlines()}
    assert ran.returncode == 0 and "typer" in imported
    assert not imported & {
        "matplotlib",
        "openpyxl",
        "distributed",
        "rich.live",
        "heurdsl.workflows.study.trials",
    }
