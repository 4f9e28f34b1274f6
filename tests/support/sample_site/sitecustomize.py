"""Python loads this into every process of a sample, so that it prints as for a user, on one date and build.

A sample may start a venue in many ways, and no flag reaches them all.
"""

import datetime
import os
import sys
from importlib.machinery import PathFinder
from pathlib import Path

DATE = datetime.date(2026, 3, 16)


def fix_the_date(module):
    from msgspec.structs import replace

    day_start = module.day_start

    def on_the_fixed_date(config, number):
        start = day_start(config, number)
        return start if config.day.date or config.day.at == module.NOW else replace(start, date=DATE)

    module.day_start = on_the_fixed_date


def say_compiled(module):
    """As after `pip install .`, which is how the README installs it."""
    module.is_compiled = lambda: True


def fold_as_on_a_terminal(module):
    """Unless the sample itself pipes or redirects that stream."""
    columns_of, harmless = module.columns_of, module.harmless
    module.harmless = lambda text: harmless(text.replace(f"{Path.cwd()}/", ""))  # its length varies
    module.columns_of = lambda stream: (
        module.columns() if os.path.sameopenfile(stream.fileno(), 2) else columns_of(stream)
    )


CHANGES = {
    "afterbell.clients.terminal": fold_as_on_a_terminal,
    "afterbell.server.new_day": fix_the_date,
    "afterbell.server.control.views": say_compiled,
}


class ChangeOnImport:
    """Importing those modules here would slow every command, and most never need them."""

    @staticmethod
    def find_spec(name, path, target=None):
        spec = PathFinder.find_spec(name, path, target) if name in CHANGES else None
        if spec is None or not spec.origin.endswith(".py"):
            return None
        execute = spec.loader.exec_module

        def execute_and_change(module):
            execute(module)
            CHANGES[name](module)

        spec.loader.exec_module = execute_and_change
        return spec


sys.meta_path.insert(0, ChangeOnImport)
