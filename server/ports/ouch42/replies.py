"""The engine's events as OUCH 4.2 messages."""

from typing import Final

from ....engine.model.attributes import Attributes, Prevention
from ....engine.model.events import OrderState
from ....engine.model.orders import Order
from ....engine.model.reasons import Cancel, Liquidity
from ....protocol import codes, hot, ouch42
from ....protocol.layout import layout_of
from ....protocol.protocols import PROTOCOLS
from .. import terms
from ..base import BROKEN, remember
from ..context import Context
from ..fixed_width import Sources
from ..listener import SELF_MATCH, Particulars
from ..ouch import AnyOuchPort

SOURCES: Final = Sources(ouch42.EnterOrder("", "", 0, "", 0), "time_in_force")
_ACCEPTED: Final = layout_of(ouch42.Accepted)
_LIFE: Final = _ACCEPTED.span("time_in_force..firm")
_FLAGS: Final = _ACCEPTED.span("capacity..cross_type")
_REASONS: Final = {kind: PROTOCOLS["ouch42"].cancel_letter(kind) for kind in Cancel}


class _Echo:
    """The parts of an acknowledgement that depend only on the order's terms, as they were accepted."""

    def __init__(self, attributes: Attributes) -> None:
        entered = SOURCES.read(attributes.source)
        self.display = terms.display_letter(attributes, "Y" if entered.display == "P" else entered.display)
        seconds = terms.accepted_seconds(attributes, entered.time_in_force)
        capacity = entered.capacity if entered.capacity in ("A", "P", "R") else "O"
        flags = (capacity, entered.iso, attributes.minimum, entered.cross_type)
        sample = ouch42.Accepted(0, "", "", 0, "", 0, seconds, attributes.firm, "", 0, *flags, "").encode()
        self.life, self.flags = sample[_LIFE], sample[_FLAGS]


class Replies(AnyOuchPort):
    def __init__(self, name: str, context: Context) -> None:
        super().__init__("ouch42", name, context)
        self._echoes: dict[Attributes, _Echo] = {}

    def _echo(self, attributes: Attributes) -> _Echo:
        return self._echoes.get(attributes) or remember(self._echoes, attributes, _Echo(attributes))

    def particulars(self, order: Order) -> Particulars:
        entered = SOURCES.read(order.attributes.source)
        return Particulars(self.client_id(order), "", entered.capacity, entered.iso == "y")

    def send_event(self, code: str) -> None:
        self.send_reply(ouch42.SystemEvent(self.day.now, code))

    def report_accepted(self, order: Order, previous: Order | None, price: int, state: OrderState) -> None:
        if previous is not None and previous.key == order.key:
            self.report_modified(order)
            why = "an increase in size loses priority (Rule 4756)"
            self.tell_priority(order, price, order.reference, why, slid=state is OrderState.SLID)
            return
        echo = self._echo(order.attributes)
        now, token, side, stock = (
            self.day.now,
            self.client_id(order),
            terms.side_field(order),
            order.security.field,
        )
        display = "Z" if state is OrderState.SLID else echo.display
        alive = "D" if state is OrderState.DEAD else "L"
        # fmt: off
        if previous is None:
            packet = hot.write_ouch42_accepted(
                now, token, side, order.open, stock, price, echo.life, display, order.reference, echo.flags,
                alive, "",
            )
        else:
            packet = hot.write_ouch42_replaced(
                now, token, side, order.open, stock, price, echo.life, display, order.reference, echo.flags,
                alive, self.client_id(previous), "",
            )
        # fmt: on
        self.send(packet, order.attributes)

    def report_executed(self, order: Order, shares: int, price: int, flag: Liquidity, match: int) -> None:
        self.send(hot.write_ouch42_executed(self.day.now, self.client_id(order), shares, price, flag, match))

    def report_canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        self.send(hot.write_ouch42_canceled(self.day.now, self.client_id(order), shares, _REASONS[kind]), why)

    def report_prevented(
        self, order: Order, shares: int, overlap: int, price: int, flag: Liquidity, strategy: Prevention
    ) -> None:
        token, letter = self.client_id(order), terms.strategy_letter(order.attributes, strategy)
        self.send_reply(
            ouch42.AiqCanceled(self.day.now, token, shares, "Q", overlap, price, flag, letter), SELF_MATCH
        )

    def report_modified(self, order: Order) -> None:
        self.send_reply(
            ouch42.Modified(self.day.now, self.client_id(order), codes.SIDES[order.side], order.open)
        )

    def report_frozen(self, order: Order, pending: bool, why: str) -> None:
        reply = ouch42.CancelPending if pending else ouch42.CancelReject
        self.send_reply(reply(self.day.now, self.client_id(order)), why)

    def display_of(self, order: Order) -> str:
        return self._echo(order.attributes).display

    def send_priority_update(self, order: Order, price: int, display: str, reference: int, why: str) -> None:
        self.send_reply(
            ouch42.PriorityUpdate(self.day.now, self.client_id(order), price, display, reference), why
        )

    def report_broken(self, fills: list[bytes], reason: str) -> None:
        for fill in [layout_of(ouch42.Executed).decode(message) for message in fills]:
            self.send_reply(ouch42.BrokenTrade(self.day.now, fill.token, fill.match_number, reason), BROKEN)
