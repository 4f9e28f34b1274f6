"""`itch.decode` for a reader of a whole feed, most of which is five kinds of message."""

from typing import Final

from .. import hot, itch
from ..layout import Message, layout_of
from . import AddOrder, OrderCancel, OrderDelete, OrderExecuted, OrderReplace


def _shape(message: type[Message]) -> int:
    return layout_of(message).size << 8 | ord(message.TYPE)


_ADD: Final = _shape(AddOrder)
_DELETE: Final = _shape(OrderDelete)
_EXECUTED: Final = _shape(OrderExecuted)
_REPLACE: Final = _shape(OrderReplace)
_CANCEL: Final = _shape(OrderCancel)


def decode(data: bytes) -> itch.ItchMessage:
    """Raises `ProtocolError`."""
    shape = len(data) << 8 | data[0] if data else 0
    if shape == _ADD:
        return AddOrder(*hot.read_itch_add(data))
    if shape == _DELETE:
        return OrderDelete(*hot.read_itch_delete(data))
    if shape == _EXECUTED:
        return OrderExecuted(*hot.read_itch_executed(data))
    if shape == _REPLACE:
        return OrderReplace(*hot.read_itch_replace(data))
    if shape == _CANCEL:
        return OrderCancel(*hot.read_itch_cancel(data))
    return itch.decode(data)
