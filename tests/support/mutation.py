"""`make mutate`: mutmut breaks the core rules in a copy of the source, and their tests must notice."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import time
from collections import Counter
from contextlib import chdir
from pathlib import Path

from mutmut.mutation.data import SourceFileMutationData
from mutmut.mutation.diff_apply import get_diff_for_mutant
from mutmut.stats import status_by_exit_code

ROOT = Path(__file__).parents[2]
COPY = ROOT / "build" / "mutate"
RULES = {  # each with its folder
    "reserve": "continuous",
    "trade_now": "reactions",
    "extended_trading_close": "rules",
    "cross_orders": "rules",
    "melo": "reactions",
}
TESTS = [f"tests/engine/test_{rule}.py" for rule in RULES]
PASS_PERCENT = 90

SETTINGS = """
[tool.mutmut]
source_paths = ["afterbell"]
only_mutate = {modules}
pytest_add_cli_args_test_selection = {tests}
pytest_add_cli_args = ["--assert=plain", "--tb=line", "-p", "no:cacheprovider"]
timeout_multiplier = 3.0
use_git_change_detection = false

[tool.pytest.ini_options]
pythonpath = ["tests"]
addopts = ["--import-mode=importlib"]
"""
# The source is also installed in this environment. Were that imported, no mutant would ever run.
CONFTEST = """
import sys
from pathlib import Path


def pytest_collection_finish():
    for module in {modules}:
        file = Path(sys.modules[module].__file__).resolve()
        assert file.is_relative_to(Path({mutants!r})), f"{{file}} is not the mutated copy"
"""


def path_of(rule):
    return f"afterbell/engine/{RULES[rule]}/{rule}.py"


def make_copy(rules):
    shutil.rmtree(COPY, ignore_errors=True)
    built = shutil.ignore_patterns("__pycache__", "*.so")
    for folder in ("engine", "protocol", "server", "clients"):
        shutil.copytree(ROOT / folder, COPY / "afterbell" / folder, ignore=built)
    (COPY / "afterbell" / "__init__.py").touch()
    for folder in ("engine", "support"):
        shutil.copytree(ROOT / "tests" / folder, COPY / "tests" / folder, ignore=built)
    imported = [f"afterbell.engine.{RULES[rule]}.{rule}" for rule in rules]
    conftest = CONFTEST.format(modules=imported, mutants=str((COPY / "mutants").resolve()))
    (COPY / "tests" / "conftest.py").write_text(conftest)
    modules = json.dumps([path_of(rule) for rule in rules])
    (COPY / "pyproject.toml").write_text(SETTINGS.format(modules=modules, tests=json.dumps(TESTS)))


def run_mutmut(jobs):
    """It stops before the first mutant unless the tests pass unmutated, and fail when every function does."""
    log = COPY / "mutmut.log"
    print(f"Running mutmut, which takes some minutes. Its progress is in {log.relative_to(ROOT)}", flush=True)
    environment = os.environ | {
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "PYTHONHASHSEED": "0",
        "PYTHONPATH": "",
    }
    command = [Path(sys.executable).with_name("mutmut"), "run", "--max-children", str(jobs)]
    with log.open("w") as output:
        run = subprocess.run(command, cwd=COPY, env=environment, stdout=output, stderr=output, check=False)
    if run.returncode:
        sys.exit("\n".join([*log.read_text().splitlines()[-30:], "mutmut stopped, so there is no figure"]))


def judge(rule):
    """Count its mutants by outcome, and print those that no test failed on."""
    results = SourceFileMutationData(path=Path(path_of(rule)))
    results.load()
    outcomes = Counter()
    for name, code in results.exit_code_by_key.items():
        outcome = status_by_exit_code[code]
        outcomes[outcome] += 1
        if outcome != "killed":
            print(f"engine/{RULES[rule]}/{rule}.py:{results.source_span_by_key[name].start_line}: {outcome}")
            for line in get_diff_for_mutant(name, path=path_of(rule)).splitlines()[2:]:
                if line.startswith(("-", "+")):
                    print(f"    {line[0]} {line[1:].strip()}")
    return outcomes


def killed(outcomes):
    """A mutant that no test reaches, or that crashes Python, is not killed."""
    return outcomes["killed"] + outcomes["timeout"]


def main():
    parser = argparse.ArgumentParser(prog="make mutate", description=__doc__)
    parser.add_argument("--rule", action="append", choices=RULES, help="only this module; may be repeated")
    parser.add_argument("--jobs", type=int, default=1, help="mutants to run at a time (default: 1)")
    arguments = parser.parse_args()
    rules, started = arguments.rule or RULES, time.monotonic()
    make_copy(rules)
    run_mutmut(arguments.jobs)
    with chdir(COPY):
        table = {f"{rule}.py": judge(rule) for rule in rules}
    total = table["in all"] = sum(table.values(), Counter())
    print()
    for name, outcomes in table.items():
        share = killed(outcomes) / outcomes.total()
        count = f"{killed(outcomes)}/{outcomes.total()}"
        print(f"{name:26} {count:>9} killed {share:6.1%}, {outcomes['timeout']} of them by timeout")
    print(f"It took {time.monotonic() - started:.0f} s.")
    if 100 * killed(total) < PASS_PERCENT * total.total():
        sys.exit(f"Fewer than {PASS_PERCENT}% of the mutants were killed.")


if __name__ == "__main__":
    main()
