"""The wheel holds all that the product needs: the code, the grammar, the examples and their data."""

import json
import os
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from tests.checkers import check_bus


def python(*arguments, **options):
    ran = subprocess.run([sys.executable, *arguments], capture_output=True, encoding="utf-8", **options)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran.stdout


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory, examples):
    folder = tmp_path_factory.mktemp("wheel")
    python("-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, examples.parent)
    [wheel] = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def test_the_wheel_ships_its_types_and_every_example(unpacked, examples):
    def files(folder):
        return {path.relative_to(folder) for path in folder.rglob("*")}

    assert (unpacked / "heurdsl/py.typed").is_file()
    assert Path("data/timetable.csv") in files(examples)
    assert files(unpacked / "heurdsl/examples") == files(examples)


def test_the_wheel_alone_solves_an_example(unpacked, tmp_path):
    # -S skips the .pth files through which an editable install would reach the checkout.
    path = [str(unpacked), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    env = os.environ | {"PYTHONPATH": os.pathsep.join(path), "HEURDSL_CACHE": str(tmp_path / "cache")}

    def run(*arguments):
        return python("-S", *arguments, cwd=tmp_path, env=env)

    assert run("-c", "import heurdsl; print(heurdsl.__file__)").startswith(str(unpacked))
    run("-m", "heurdsl", "example", "bus_duties")
    assert "Keyword.Declaration\t'alphabet'" in run("-m", "pygments", "-f", "raw", "bus_duties.heur")
    solve = ["solve", "bus_duties.heur", "--evaluations", "5000", "--seed", "1", "--json"]
    result = json.loads(run("-m", "heurdsl", *solve))
    assert check_bus(tmp_path / "data/timetable.csv", result["output"]["duties"]) == result["objective"]
