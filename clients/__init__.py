"""afterbell's Python interface. These names are all of it; docs/python.md describes them.

They are imported on first use, since pytest loads this package in every run for the plugin's sake.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..server.errors import Inexpressible
    from ..server.words.order import Order
    from .control import Control
    from .errors import ControlError, SessionError
    from .feed import events as feed_events
    from .feed.consumer import FeedConsumer
    from .launch import Exchange
    from .orders import events
    from .orders.client import OrderClient

__all__ = [
    "Control",
    "ControlError",
    "Exchange",
    "FeedConsumer",
    "Inexpressible",
    "Order",
    "OrderClient",
    "SessionError",
    "events",
    "feed_events",
]

_MODULES = {"events": ".orders.events", "feed_events": ".feed.events"}
_CLASSES = {
    "Control": ".control",
    "ControlError": ".errors",
    "Exchange": ".launch",
    "FeedConsumer": ".feed.consumer",
    "Inexpressible": "..server.errors",
    "Order": "..server.words.order",
    "OrderClient": ".orders.client",
    "SessionError": ".errors",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(_MODULES[name], __name__)
    if name in _CLASSES:
        return getattr(import_module(_CLASSES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
