"""Prints the lower bounds of pyproject.toml as exact versions, for `make test-lowest`."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["test"]:
    name, lowest = requirement.split(">=")
    print(f"{name}=={lowest}")
