"""The engine's public events as ITCH messages."""

from typing import Final

from ...engine.model.attributes import Cross, Display
from ...engine.model.day import Day
from ...engine.model.events import Feed, Indicator, Origin
from ...engine.model.orders import Piece
from ...engine.model.security import Security
from ...engine.model.state import Halt, Trading
from ...protocol import hot, itch
from ...protocol.codes import CROSS_LETTERS
from ...protocol.soup.framing import sequenced
from ..streams import Stream
from .tape import Tape

_MARKS: Final = {
    Origin.REPLENISHED: itch.MARK_REPLENISHED,
    Origin.REPLENISHED_REPRICED: itch.MARK_REPLENISHED_REPRICED,
}


class ItchFeed(Feed):
    def __init__(self, day: Day, stream: Stream, marks: bool) -> None:
        self.stream = stream
        self._day = day
        self._marks = marks
        self._tapes: dict[int, Tape] = {}

    def forget_tapes(self) -> None:
        self._tapes.clear()

    def tape_of(self, security: Security) -> Tape:
        tape = self._tapes.get(security.locate)
        if tape is None:
            tape = self._tapes[security.locate] = Tape()
        return tape

    def send(self, message: itch.ItchMessage) -> None:
        self.stream.append(sequenced(message.encode()))

    def added(self, piece: Piece, origin: Origin) -> None:
        order = piece.order
        security = order.security
        now, mark = self._day.now, 0
        if origin is not Origin.ENTERED:
            self.tape_of(security).add(now, "replenished", piece.shares, piece.shown_price, 0)
            mark = _MARKS[origin] if self._marks else 0
        side = b"B" if order.sign > 0 else b"S"
        locate, reference, shares, price = security.locate, piece.reference, piece.shares, piece.shown_price
        if order.attributes.display is Display.ATTRIBUTED:
            packet = hot.write_itch_attributed(
                locate,
                mark,
                now,
                reference,
                side,
                shares,
                security.field,
                price,
                order.attributes.firm.encode(),
            )
        else:
            packet = hot.write_itch_add(locate, mark, now, reference, side, shares, security.field, price)
        self.stream.append(packet)

    def replaced(self, old: Piece, piece: Piece) -> None:
        locate, now = piece.order.security.locate, self._day.now
        self.stream.append(
            hot.write_itch_replace(
                locate, 0, now, old.reference, piece.reference, piece.shares, piece.shown_price
            )
        )

    def reduced(self, piece: Piece, shares: int) -> None:
        locate, now = piece.order.security.locate, self._day.now
        self.stream.append(hot.write_itch_cancel(locate, 0, now, piece.reference, shares))

    def deleted(self, piece: Piece) -> None:
        locate, now = piece.order.security.locate, self._day.now
        self.stream.append(hot.write_itch_delete(locate, 0, now, piece.reference))

    def executed(self, piece: Piece, shares: int, price: int, match: int, *, in_cross: bool) -> None:
        locate, now = piece.order.security.locate, self._day.now
        if not in_cross:
            self.tape_of(piece.order.security).add(now, "trade", shares, price, match)
        if in_cross or price != piece.shown_price:
            printable = b"N" if in_cross else b"Y"
            self.stream.append(
                hot.write_itch_priced(locate, 0, now, piece.reference, shares, match, printable, price)
            )
        else:
            self.stream.append(hot.write_itch_executed(locate, 0, now, piece.reference, shares, match))

    def traded(self, security: Security, shares: int, price: int, match: int, *, in_etc: bool) -> None:
        now, mark = self._day.now, itch.MARK_ETC if in_etc and self._marks else 0
        self.tape_of(security).add(now, "etc" if in_etc else "hidden", shares, price, match)
        self.stream.append(
            hot.write_itch_trade(security.locate, mark, now, 0, b"B", shares, security.field, price, match)
        )

    def crossed(self, security: Security, cross: Cross, shares: int, price: int, match: int) -> None:
        if shares:
            self.tape_of(security).add(self._day.now, f"{cross} cross", shares, price, match)
        self.send(
            itch.CrossTrade(
                security.locate, 0, self._day.now, shares, security.symbol, price, match, CROSS_LETTERS[cross]
            )
        )

    def chart(self, security: Security, indicator: Indicator) -> None:
        if indicator.reference:
            self.tape_of(security).indicate(self._day.now, indicator)

    def indicated(self, security: Security, indicator: Indicator) -> None:
        imbalance = indicator.imbalance
        self.chart(security, indicator)
        direction = (
            b"B" if imbalance > 0 else b"S" if imbalance < 0 else b"N" if indicator.reference else b"O"
        )
        self.stream.append(
            hot.write_itch_indicator(
                security.locate,
                0,
                self._day.now,
                indicator.paired,
                abs(imbalance),
                direction,
                security.field,
                indicator.far,
                indicator.near,
                indicator.reference,
                CROSS_LETTERS[indicator.cross],
                _variation(indicator.near, indicator.reference),
            )
        )

    def trading_changed(self, security: Security, halt: Halt) -> None:
        state = trading_state(security, halt)
        self.send(
            itch.StockTradingAction(
                security.locate, 0, self._day.now, security.symbol, state, "", halt.reason
            )
        )

    def collars_changed(self, security: Security, halt: Halt, lower: int, upper: int) -> None:
        collars = (halt.reference, upper, lower, halt.extensions)
        self.send(itch.LuldAuctionCollar(security.locate, 0, self._day.now, security.symbol, *collars))

    def price_test_changed(self, security: Security, action: int) -> None:
        self.send(itch.RegShoRestriction(security.locate, 0, self._day.now, security.symbol, str(action)))

    def system_event(self, code: str) -> None:
        self.send(itch.SystemEvent(0, 0, self._day.now, code))

    def listed(self, security: Security) -> None:
        nasdaq, etp = security.is_nasdaq_listed, security.is_etp
        self.send(
            itch.StockDirectory(
                security.locate,
                0,
                self._day.now,
                security.symbol,
                market_category=security.market_category,
                financial_status=security.financial_status if nasdaq else "",
                round_lot_size=security.round_lot,
                round_lots_only="N",
                issue_classification="Q" if etp else "C",  # as Nasdaq lists an unleveraged index fund
                issue_sub_type="I" if etp else "Z",
                authenticity="T" if security.is_test else "P",
                short_sale_threshold="N",
                ipo_flag="N" if nasdaq else "",
                luld_tier=str(security.luld_tier or ""),
                etp_flag="Y" if etp else "N",
                etp_leverage_factor=int(etp),
                inverse="N",
            )
        )

    def registered(self, security: Security, firm: bytes) -> None:
        self.stream.append(
            hot.write_itch_position(security.locate, 0, self._day.now, firm, security.field, b"YNA")
        )


def trading_state(security: Security, halt: Halt) -> Trading:
    """A pause in a stock that is listed elsewhere is sent as a halt."""
    return (
        Trading.HALTED if halt.trading is Trading.PAUSED and not security.is_nasdaq_listed else halt.trading
    )


def _variation(near: int, reference: int) -> bytes:
    if near == 0 or reference == 0:
        return b" "
    percent = 100 * abs(near - reference) // reference
    code = min(percent, 9 + min(percent // 10, 3))
    return b"L123456789ABC"[code : code + 1]
