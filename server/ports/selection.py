"""The orders that a mass cancel names, found without a visit to the account's others."""

from typing import Final, NamedTuple

from ...engine.model.orders import Order, Side, entered
from .listener import OwnListener

_SPARE: Final = 1024


class Filter(NamedTuple):
    """What is left out means any."""

    firm: str = ""
    symbol: str = ""
    side: Side | None = None
    group: int = -1
    account: str | None = None  # the client's own, as in FIX's tag 1


class Selections:
    """An index for each of the 32 sets of fields that has been asked for.

    An order is not taken out when it finishes or changes its side, so that trading pays only for the add.
    It is left behind when its list is next read, or when the indexes have gone stale and are thrown away.
    """

    def __init__(self, orders: dict[int, Order], port: OwnListener) -> None:
        self._port = port
        self._orders = orders
        self._indexes: dict[tuple[bool, ...], tuple[Filter, dict[Filter, list[Order]]]] = {}
        self._added = 0

    def add(self, order: Order) -> None:
        self._added += 1
        for example, index in self._indexes.values():
            index.setdefault(self._filter_like(example, order), []).append(order)

    def is_stale(self) -> bool:
        return self._added > len(self._orders) + _SPARE

    def select(self, wanted: Filter) -> list[Order]:
        """Oldest first."""
        fields = tuple([given != left_out for given, left_out in zip(wanted, Filter(), strict=True)])
        if fields not in self._indexes:
            index: dict[Filter, list[Order]] = {}
            for order in self._orders.values():
                index.setdefault(self._filter_like(wanted, order), []).append(order)
            self._indexes[fields] = (wanted, index)
        index = self._indexes[fields][1]
        found = [
            order
            for order in dict.fromkeys(index.pop(wanted, []))
            if self._orders.get(order.key) is order and self._filter_like(wanted, order) == wanted
        ]
        if found:
            index[wanted] = found
        return sorted(found, key=entered)

    def _filter_like(self, example: Filter, order: Order) -> Filter:
        """The one that selects `order`, by the fields that `example` gives."""
        return Filter(
            order.attributes.firm if example.firm else "",
            order.security.symbol if example.symbol else "",
            None if example.side is None else order.side,
            -1 if example.group == -1 else order.attributes.group,
            None if example.account is None else self._port.particulars(order).account,
        )
