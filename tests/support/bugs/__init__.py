"""The example clients, each with one bug, and the step of the certification that must catch it.

python -m support.bugs NAME [--no-report]
"""

import sys
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).parents[3] / "examples"))

SOUP = ("ouch", "ouch42", "rash")
ALL = (*SOUP, "fix", "flite")
CATALOGUE = {}


class Bug(NamedTuple):
    mixin: type
    protocols: tuple[str, ...]
    step: str
    words: str  # of the failure
    needs_report: bool  # and so the optional instructions


def bug(protocols, step, words, needs_report=False):
    def register(mixin):
        listed = (protocols,) if isinstance(protocols, str) else protocols
        CATALOGUE[mixin.__name__] = Bug(mixin, listed, step, words, needs_report)
        return mixin

    return register


from . import from_the_specifications, of_orders, of_sessions  # noqa: E402, F401 - they fill the catalogue
