"""What the compiled build could get wrong where plain Python cannot."""

import importlib
import pkgutil
import re
import subprocess
import sys
import tomllib
from itertools import product
from pathlib import Path

INTERRUPTED = """
import signal
from afterbell.engine.model.prices import nearest_tick

def leave(*_):
    raise SystemExit(7)

signal.signal(signal.SIGALRM, leave)
for _ in range(200):
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.001)
        while True:
            assert nearest_tick(1_000_000_000_049) == 1_000_000_000_000
    except SystemExit as raised:
        print(raised.code)
"""


def our_classes():
    packages = [importlib.import_module(f"afterbell.{name}") for name in ("protocol", "engine", "server")]
    names = [
        found.name
        for package in packages
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        if not found.name.endswith(("__main__", "__mypyc"))
    ]
    return [
        each
        for name in names
        for each in vars(importlib.import_module(name)).values()
        if isinstance(each, type) and each.__module__ == name
    ]


def test_a_class_is_a_subclass_of_its_own_bases_alone():
    classes = our_classes()
    assert {"FixPort", "HousePort", "Party", "Reader"} <= {each.__name__ for each in classes}
    confused = [
        (one.__name__, other.__name__)
        for one, other in product(classes, classes)
        if issubclass(one, other) != (other in one.__mro__)
    ]
    assert confused == []


def test_what_a_signals_handler_raises_during_a_multiplication_reaches_the_caller():
    run = subprocess.run(
        [sys.executable, "-P", "-c", INTERRUPTED], capture_output=True, text=True, check=False
    )
    assert (run.returncode, run.stderr, run.stdout) == (0, "", "7\n" * 200)


def test_it_runs_with_the_librt_that_it_is_built_with():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
    build, run = [
        [each for each in requirements if each.startswith("librt")]
        for requirements in (project["build-system"]["requires"], project["project"]["dependencies"])
    ]
    lowest, highest = map(int, re.fullmatch(r"librt>=0\.(\d+),<0\.(\d+)", *build).groups())
    assert (run, highest) == (build, lowest + 1)
