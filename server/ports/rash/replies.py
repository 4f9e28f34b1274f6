"""The engine's events as RASH messages."""

from typing import Final

from ....engine.model.attributes import Attributes, Cross
from ....engine.model.events import OrderState
from ....engine.model.orders import Order
from ....engine.model.prices import MARKET
from ....engine.model.reasons import Cancel, Liquidity
from ....engine.model.times import MILLISECOND
from ....protocol import codes, hot, rash
from ....protocol.layout import layout_of
from ....protocol.protocols import PROTOCOLS
from .. import terms
from ..base import BROKEN, Port, remember
from ..context import Context
from ..fixed_width import Sources
from ..listener import CORRECTED, Particulars

PLAIN: Final = Sources(rash.EnterOrder("", "", 0, "", 0), "time_in_force")
WITH_CROSS: Final = Sources(rash.EnterOrderWithCross("", "", 0, "", 0), "time_in_force")
FOR_CROSS: Final = {codes.ON_OPEN_SECONDS: Cross.OPENING, codes.ON_CLOSE_SECONDS: Cross.CLOSING}
_ACCEPTED: Final = layout_of(rash.Accepted)
_LIFE: Final = _ACCEPTED.span("time_in_force..display")
_REST: Final = _ACCEPTED.offset("peg_type")
_REASONS: Final = {kind: PROTOCOLS["rash"].cancel_letter(kind) for kind in Cancel}


def entry_of(source: bytes) -> rash.EnterOrder | rash.EnterOrderWithCross:
    return PLAIN.read(source[1:]) if source[1] == ord("O") else WITH_CROSS.read(source[1:])


class _Echo:
    """The parts of an acknowledgement that depend only on the order's terms, as they were accepted."""

    def __init__(self, attributes: Attributes) -> None:
        entered = entry_of(attributes.source)
        seconds = entered.time_in_force
        # fmt: off
        fields = (
            0, "", "", 0, "", 0,
            seconds if seconds in FOR_CROSS else terms.accepted_seconds(attributes, seconds),
            attributes.firm,
            terms.display_letter(attributes, entered.display),
            0, 0, 0,
            entered.peg_type, entered.peg_sign, entered.peg_difference,
            entered.discretion_price,
            entered.discretion_peg_type, entered.discretion_peg_sign, entered.discretion_peg_difference,
            entered.capacity,
            attributes.display_range,
            entered.route,
            entered.sub_id,
        )
        # fmt: on
        if isinstance(entered, rash.EnterOrderWithCross):
            sample = rash.AcceptedWithCross(*fields, entered.iso, entered.cross_type).encode()
        else:
            sample = rash.Accepted(*fields).encode()
        self.with_cross = isinstance(entered, rash.EnterOrderWithCross)
        self.max_floor = entered.max_floor
        self.life, self.rest = sample[_LIFE], sample[_REST:]


class Replies(Port):
    def __init__(self, name: str, context: Context) -> None:
        super().__init__("rash", name, context)
        self._echoes: dict[Attributes, _Echo] = {}

    def particulars(self, order: Order) -> Particulars:
        entered = entry_of(order.attributes.source)
        trade_at = isinstance(entered, rash.EnterOrderWithCross) and entered.iso == "y"
        return Particulars(self.client_id(order), "", entered.capacity, trade_at, sub_id=entered.sub_id)

    def timestamp(self) -> int:
        return self.day.now // MILLISECOND

    def send_event(self, code: str) -> None:
        self.send_reply(rash.SystemEvent(self.timestamp(), code))

    def report_accepted(self, order: Order, previous: Order | None, price: int, state: OrderState) -> None:
        attributes = order.attributes
        echo = self._echoes.get(attributes) or remember(self._echoes, attributes, _Echo(attributes))
        now, token, side, symbol = (
            self.timestamp(),
            self.client_id(order),
            terms.side_field(order),
            order.security.field,
        )
        limit = order.limit % MARKET  # and not `price`, since it goes on following the quote up to there
        floor = echo.max_floor if echo.max_floor >= order.open else attributes.display_size
        # fmt: off
        if echo.with_cross:
            packet = hot.write_rash_accepted_with_cross(
                now, token, side, order.open, symbol, limit, echo.life, order.reference, attributes.minimum,
                floor, echo.rest,
            )
        else:
            packet = hot.write_rash_accepted(
                now, token, side, order.open, symbol, limit, echo.life, order.reference, attributes.minimum,
                floor, echo.rest,
            )
        # fmt: on
        self.send(packet, attributes)
        if state is OrderState.DEAD:
            self.report_canceled(order, order.open, Cancel.IOC, "")

    def report_corrected(self, order: Order, before: int) -> None:
        """RASH has no message that changes an order, so it is cancelled and accepted again."""
        self.report_canceled(order, before, Cancel.SUPERVISORY, CORRECTED)
        self.report_accepted(order, None, order.limit, OrderState.LIVE)

    def report_executed(self, order: Order, shares: int, price: int, flag: Liquidity, match: int) -> None:
        self.send(
            hot.write_rash_executed(self.timestamp(), self.client_id(order), shares, price, flag, match)
        )

    def report_canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        self.send(
            hot.write_rash_canceled(self.timestamp(), self.client_id(order), shares, _REASONS[kind]), why
        )

    def report_broken(self, fills: list[bytes], reason: str) -> None:
        for fill in [layout_of(rash.Executed).decode(message) for message in fills]:
            self.send_reply(rash.BrokenTrade(self.timestamp(), fill.token, fill.match_number, reason), BROKEN)
