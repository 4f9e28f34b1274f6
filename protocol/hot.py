"""The functions that `hot_list.py` names, each derived on first use.

The compiled build has another module in place of this one: setup.py writes the same functions out for mypyc.
`make lint` checks their callers against that, and leaves it in `build/tree/afterbell/protocol/hot.py`.
"""

from typing import Any

from . import hot_list


def __getattr__(name: str) -> Any:
    if name not in hot_list.READERS and name not in hot_list.WRITERS:
        raise AttributeError(f"hot_list.py names no function {name}")
    function = globals()[name] = hot_list.plain_function(name)
    return function
