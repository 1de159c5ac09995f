"""Prints pip constraints that hold each dependency of the product to its lower bound in pyproject.toml."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
lowest: dict[str, str | None] = {}
for requirement in (*project["dependencies"], *extras["dask"], *extras["editor"]):
    name = re.split(r"[^\w.-]", requirement)[0]
    bound = re.search(r">=\s*([\w.]+)", requirement.partition(";")[0])
    lowest[name] = bound[1] if bound else lowest.get(name)
if unbounded := [name for name, version in lowest.items() if not version]:
    sys.exit(f"pyproject.toml gives no lower bound for {', '.join(unbounded)}")
print("\n".join(f"{name}=={version}" for name, version in lowest.items()))
