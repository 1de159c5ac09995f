"""Runs Python code in a process of its own, where a crash, a hang or a runaway fails one test only."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("resource")


def run_capped(*arguments, seconds=30, gigabytes=4, **options):
    """The cap is on processor time, which a busy machine does not use up."""
    caps = f"""
import os, resource, sys
resource.setrlimit(resource.RLIMIT_CPU, ({seconds}, {seconds}))
if sys.platform == "linux":
    resource.setrlimit(resource.RLIMIT_AS, ({gigabytes} << 30, {gigabytes} << 30))
os.execv(sys.executable, [sys.executable, "-X", "faulthandler", *sys.argv[1:]])"""
    root = str(Path(__file__).parents[2])
    # Each thread's arena and each of numpy's threads would count against the cap.
    environment = os.environ | {"PYTHONPATH": root, "MALLOC_ARENA_MAX": "2", "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", caps, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=20 * seconds, env=environment, check=False, **options
    )
