"""Keeps Python's cycle collector from stopping the market.

A full collection visits every resting order: a third of a second at a million. Finished orders hold
no cycles, so they are freed at once without one. A finished day does, and is collected between days.
"""

import gc
from typing import Final

_NEVER: Final = 1 << 30
_GARBAGE: Final = 200_000  # about how many objects may have grown old before a new day collects them


def hold_off_full_collections() -> None:
    gc.freeze()
    gc.set_threshold(2_000, 5, _NEVER)


def collect_if_due() -> None:
    young, middle, old = gc.get_threshold()
    if old == _NEVER and gc.get_count()[2] * young * middle >= _GARBAGE:
        gc.collect()
