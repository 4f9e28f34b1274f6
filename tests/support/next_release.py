"""This source as a later release might have it, opening stored days.

python -m support.next_release DAY...    prints each day's open orders, once its books agree with all it sent
"""

import json
import re
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

from afterbell.server.config import load_config
from afterbell.server.logs import configure_plain_logging
from afterbell.server.store.store import Store

from .agreement import assert_agreement
from .random_day import SYMBOLS, open_orders

ROOT = Path(__file__).parents[2]


def open_with(folder, changes, days):
    """`changes` has, for files of the source, a pattern and what takes its place. `days` has their seeds."""
    package = folder / "afterbell"
    for each in ("engine", "protocol", "server", "clients"):
        shutil.copytree(ROOT / each, package / each)
    (package / "__init__.py").touch()
    (folder / "support").symlink_to(ROOT / "tests" / "support")
    for file, (old, new) in (
        {"server/store/records.py": (r"RULES: Final = (\d+)", r"\g<0> + 1")} | changes
    ).items():
        source, count = re.subn(old, new, (package / file).read_text())
        assert count == 1, file
        (package / file).write_text(source)
    command = [sys.executable, "-m", "support.next_release", *[f"{day}:{seed}" for day, seed in days.items()]]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    return [json.loads(line) for line in run.stdout.splitlines()]


def as_json(orders):
    return json.loads(json.dumps({" ".join(key): value for key, value in orders.items()}))


def opened(folder, seed):
    config = load_config(None, {"storage.data_dir": str(folder), "symbols": SYMBOLS, "day.seed": seed})
    with closing(Store(config)) as store, closing(store.resume(config)[0]) as day:
        assert not any(engine.market.halt.faulted for engine in day.directory.engines)
        assert_agreement(day)
        return as_json(open_orders(day))


if __name__ == "__main__":
    configure_plain_logging()
    for argument in sys.argv[1:]:
        print(json.dumps(opened(*argument.rsplit(":", 1))))
