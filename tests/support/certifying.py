"""Whole certifications of the catalogue's clients, many at a time.

python -m support.certifying bugs [NAME...]    each bug on each of its protocols, with and without `report`
python -m support.certifying sound RUNS        the example clients, with every core kept busy
"""

import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from .bugs import ALL, CATALOGUE
from .wire import afterbell

TESTS = Path(__file__).parents[1]
STEPS = re.findall(
    r'^step "(.*?)"',
    (TESTS.parent / "clients/tools/certification/certification.scenario").read_text(),
    re.MULTILINE,
)
_AT_A_TIME = {"bugs": 12, "sound": 6}


class Verdict(NamedTuple):
    code: int
    output: str
    failed: dict[str, str]  # reasons, by step
    skipped: dict[str, str]


def client(name, *flags):
    return " ".join([f"PYTHONPATH={TESTS} {sys.executable} -m support.bugs {name}", *flags])


def certify(protocol, command, *more):
    with tempfile.TemporaryDirectory() as folder:
        run = afterbell(
            "certify", "--protocol", protocol, "--exec", command, "--junit", f"{folder}/r.xml", *more
        )
        assert run.returncode != 2, run.stderr
        cases = list(ElementTree.parse(f"{folder}/r.xml").iter("testcase"))
    failed, skipped = [
        {case.get("name").split(" [")[0]: found.get("message") for case in cases for found in case.iter(tag)}
        for tag in ("failure", "skipped")
    ]
    return Verdict(run.returncode, run.stdout + run.stderr, failed, skipped)


def _try_bug(name, protocol, flags):
    """With every step up to its own, none of which may fail."""
    bug = CATALOGUE[name]
    steps = [f"--step={step}" for step in STEPS[: STEPS.index(bug.step) + 1]]
    verdict = certify(protocol, client(name, *flags), "--wait", 5, *steps)
    first = next(iter(verdict.failed), "")
    is_right = first == bug.step and (bug.words in verdict.failed[first] or bool(flags))
    if not is_right:
        print(
            f"{name} {protocol} {' '.join(flags)}: {first or 'certified'}: {verdict.failed.get(first, '')}",
            flush=True,
        )
    return is_right


def _try_sound(protocol):
    verdict = certify(protocol, f"{sys.executable} {TESTS.parent}/examples/{protocol}_client.py")
    if verdict.code:
        print(verdict.output, flush=True)
    return verdict.code == 0


def main(what, *arguments):
    spinners = [
        subprocess.Popen([sys.executable, "-c", "while True: pass"])
        for _ in range(os.cpu_count() * (what == "sound"))
    ]
    try:
        with ThreadPoolExecutor(_AT_A_TIME[what]) as pool:
            if what == "sound":
                results = list(pool.map(_try_sound, ALL * int(arguments[0])))
            else:
                trials = [
                    (name, protocol, flags)
                    for name in arguments or CATALOGUE
                    for protocol in CATALOGUE[name].protocols
                    for flags in [(), ("--no-report",)][: 2 - CATALOGUE[name].needs_report]
                ]
                results = list(pool.map(_try_bug, *zip(*trials, strict=True)))
    finally:
        for spinner in spinners:
            spinner.kill()
    print(f"{sum(results)} of {len(results)} runs had the right verdict")
    return not all(results)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
