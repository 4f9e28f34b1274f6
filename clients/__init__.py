"""afterbell's Python interface. These names are all of it; docs/python.md describes them.

They are imported on first use, since pytest loads this package in every run for the plugin's sake.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..protocol.errors import Inexpressible
    from ..protocol.orders import events
    from ..protocol.orders.order import Order
    from .control import Control
    from .errors import ControlError, SessionError
    from .feed import events as feed_events
    from .feed.consumer import FeedConsumer
    from .launch import Exchange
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

_MODULES = {"events": "..protocol.orders.events", "feed_events": ".feed.events"}
_CLASSES = {
    "Control": ".control",
    "ControlError": ".errors",
    "Exchange": ".launch",
    "FeedConsumer": ".feed.consumer",
    "Inexpressible": "..protocol.errors",
    "Order": "..protocol.orders.order",
    "OrderClient": ".orders.client",
    "SessionError": ".errors",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(_MODULES[name], __name__)
    if name in _CLASSES:
        return getattr(import_module(_CLASSES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
