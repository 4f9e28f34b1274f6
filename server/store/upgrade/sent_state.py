"""What a stored day has told its clients and its feed, followed through the bytes that it sent."""

from dataclasses import dataclass, field
from typing import Any, Final

from ....engine.model.market import Market
from ....engine.model.orders import Order, Side
from ....engine.model.prices import MARKET
from ....protocol import codes, itch
from ....protocol.fix import codec, tags
from ....protocol.orders.requests import id_in
from ...feed.itch import trading_state
from ...ports.base import Port
from ...ports.decoding import describe
from ...ports.listener import OwnListener
from ...ports.ouch import AnyOuchPort
from ...ports.terms import SIDES

_FIX_SIDES: Final = {code: Side(word) for word, code in codes.FIX_SIDES.items()}


@dataclass
class ToldOrder:
    symbol: str
    side: Side
    limit: int  # on OUCH, the price at which it was last said to rank
    open: int
    reference: int  # 0 if it was not told, as of a FIX replace
    chain: int
    executed: int = 0
    value: int = 0
    order: Order | None = None  # with its terms, once its request has been run again
    restated: int = 0  # the latest displayed price, if that came after `limit`
    pending_cancel: str = ""  # the id of a cancel that was said to wait
    continues: "ToldOrder | None" = (
        None  # the same order under this answer, unless its request makes a new one
    )

    def settle_terms(self) -> Order | None:
        """Once its request has been run again."""
        if self.order is None and self.continues is not None:
            self.order = self.continues.settle_terms()
        self.continues = None
        return self.order


def hears_rank(port: OwnListener, order: Order) -> bool:
    """Whether its owner is told the price at which it rests, rather than its limit."""
    piece = order.piece
    if not isinstance(port, AnyOuchPort) or order.attributes.follows_peg():
        return False
    return (
        piece is None
        or piece.level is None
        or piece.level.side is port.directory.engine_of(order).market.side(order.sign)
    )


class ToldAccount:
    """One account's open orders, by the ids that it gave them."""

    def __init__(self, port: Port) -> None:
        self.orders = {
            port.client_id(each): ToldOrder(
                each.security.symbol,
                each.side,
                each.limit if each.piece is None or not hears_rank(port, each) else each.piece.price,
                each.open,
                0,
                each.chain,
                each.executed,
                each.value,
                each,
            )
            for each in port.blotter.orders.values()
        }
        self.accepted: dict[str, ToldOrder] = {}  # these three are of the record in hand
        self.replaced: dict[str, ToldOrder] = {}  # as they were at the time
        self.rejected: set[str] = set()
        self.last_reference = 0
        self.last_match = 0  # a fill on another market is not on the feed
        self._last_ended: tuple[str, ToldOrder | None] = ("", None)
        self._port = port
        self._protocol = port.protocol

    def read(self, message: bytes) -> None:
        self.last_match = max(self.last_match, self._port.match_of(message))
        if self._protocol in codes.FIX_PROTOCOLS:
            self._read_report(codec.parse(message))
        else:
            self._read_reply(describe(self._protocol, message, outbound=True))

    def _read_reply(self, reply: dict[str, Any]) -> None:
        """OUCH and RASH, which differ only in the names of their fields."""
        kind, name = reply["type"], id_in(reply, "token", "user_ref_num")
        shares = reply.get("shares", reply.get("quantity", reply.get("decrement_shares", 0)))
        told = self.orders.get(name)
        if kind in ("Accepted", "AcceptedWithCross", "Replaced"):
            reference, symbol = reply["order_reference_number"], reply.get("symbol", reply.get("stock", ""))
            shares = 0 if reply.get("order_state") == "D" else shares
            told = ToldOrder(symbol, SIDES[reply["side"]], reply["price"], shares, reference, reference)
            told.continues = self._last_ended[1] if self._last_ended[0] == name else None  # a RASH correction
            self._accept(name, told, id_in(reply, "previous_token", "orig_user_ref_num"))
        elif kind == "Rejected":
            self.rejected.add(name)
        elif told is not None and kind == "CancelPending":
            told.pending_cancel = name
        elif told is not None and kind == "Modified":
            told.side, told.open = SIDES[reply["side"]], shares
            self.accepted[name] = told  # in OUCH 4.2 a larger size enters the order anew
        elif told is not None and kind == "PriorityUpdate":
            told.reference, told.limit, told.restated = reply["order_reference_number"], reply["price"], 0
        elif told is not None and kind == "Restated" and reply["reason"] == "P":
            told.restated = reply["options"]["display_price"]
        elif told is not None and kind in ("Executed", "Canceled", "AiqCanceled"):
            told.open -= shares
            told.executed += shares if kind == "Executed" else 0
            told.value += shares * reply.get("price", 0)
        self._keep(name, told)

    def _read_report(self, report: codec.Fields) -> None:
        kind, name = report.get(tags.EXEC_TYPE, ""), report.get(tags.CL_ORD_ID, "")
        if kind == "8" or report[tags.MSG_TYPE] == "9":
            self.rejected.add(name)
        if kind in ("", "8") or tags.EXEC_REF_ID in report or tags.POSS_RESEND in report:
            return
        previous = report.get(tags.ORIG_CL_ORD_ID, "")
        limit = (codec.decimal(report, tags.PRICE, 4) or 0) if tags.PRICE in report else MARKET
        if report.get(tags.EXEC_RESTATEMENT_REASON) == "3":  # FLITE's priority update, which has no limit
            return
        if kind in ("0", "5") or (previous and self._protocol == "flite"):
            chain, was = int(report[tags.ORDER_ID]), self.orders.get(previous)
            new = ToldOrder(
                report[tags.SYMBOL], _FIX_SIDES[report[tags.SIDE]], limit, 0, 0 if was else chain, chain
            )
            new.continues = was if was is not None and was.limit == limit else None  # a cut
            self._accept(name, new, previous)
        else:
            name = previous or name
        told = self.orders.get(name)
        if told is not None:
            told.pending_cancel = report[tags.CL_ORD_ID] if kind == "6" else told.pending_cancel
            told.side, told.limit = _FIX_SIDES[report[tags.SIDE]], limit
            told.open, told.executed = int(report[tags.LEAVES_QTY]), int(report[tags.CUM_QTY])
            told.value += int(report[tags.LAST_SHARES]) * (codec.decimal(report, tags.LAST_PX, 4) or 0)
        self._keep(name, told)

    def _accept(self, name: str, told: ToldOrder, previous: str) -> None:
        was = self.orders.pop(previous, None)
        if was is not None:
            self.replaced[previous] = was
            told.chain, told.executed, told.value = was.chain, was.executed, was.value
        self.orders[name] = self.accepted[name] = told

    def _keep(self, name: str, told: ToldOrder | None) -> None:
        if told is not None:
            self.last_reference = max(self.last_reference, told.reference)
            if told.open <= 0:
                self._last_ended = (name, told)
                self.orders.pop(name, None)


Terms = tuple[int, int, int]  # of an order on the feed: its sign, its price and its shares


@dataclass
class ToldSymbol:
    shown: dict[int, Terms]  # by reference
    first_matches: list[int]
    bulk_matches: list[int]
    closing_match: int
    close: int  # the price of the Closing Cross; 0 without one
    trading: str
    price_test: str
    etc_trades: dict[int, int] = field(default_factory=dict)  # shares by match number, since the snapshot


class ToldFeed:
    def __init__(self, markets: list[Market], last_match: int, *, marks: bool) -> None:
        self.symbols = {market.security.locate: _as_it_stands(market) for market in markets}
        self.ever_shown = {reference for symbol in self.symbols.values() for reference in symbol.shown}
        self.broken: set[int] = set()
        self.last_reference = 0
        self.last_match = last_match  # of a trade or a cross, which a cross's own fills come just before
        self._marks = marks
        self._etc_end = markets[0].day.schedule.etc_end if markets else 0

    def read(self, packet: bytes) -> None:
        message = itch.decode(packet)
        symbol = self.symbols.get(message.stock_locate)
        if symbol is None:
            return
        if isinstance(message, itch.AddOrder | itch.AddOrderWithMpid):
            self._show(
                symbol, message.reference, (1 if message.side == "B" else -1, message.price, message.shares)
            )
        elif isinstance(message, itch.OrderReplace):
            sign = symbol.shown.pop(message.original_reference, (0, 0, 0))[0]
            self._show(symbol, message.reference, (sign, message.price, message.shares))
        elif isinstance(message, itch.OrderDelete):
            symbol.shown.pop(message.reference, None)
        elif isinstance(message, itch.OrderExecuted | itch.OrderExecutedWithPrice | itch.OrderCancel):
            sign, price, shares = symbol.shown.pop(message.reference, (0, 0, 0))
            if shares > message.shares:
                symbol.shown[message.reference] = (sign, price, shares - message.shares)
        elif isinstance(message, itch.StockTradingAction):
            symbol.trading = message.trading_state
        elif isinstance(message, itch.RegShoRestriction):
            symbol.price_test = message.action
        self._read_print(symbol, message)

    def _show(self, symbol: ToldSymbol, reference: int, terms: Terms) -> None:
        symbol.shown[reference] = terms
        self.ever_shown.add(reference)
        self.last_reference = max(self.last_reference, reference)

    def _read_print(self, symbol: ToldSymbol, message: itch.ItchMessage) -> None:
        if isinstance(message, itch.BrokenTrade):
            self.broken.add(message.match_number)
            return
        if isinstance(message, itch.CrossTrade) and message.shares:
            symbol.first_matches.append(self.last_match + 1)
            symbol.bulk_matches.append(message.match_number)
            if message.cross_type == "C":
                symbol.closing_match, symbol.close = message.match_number, message.price
        elif isinstance(message, itch.Trade) and self._is_etc(symbol, message):
            symbol.etc_trades[message.match_number] = message.shares
        if getattr(message, "printable", "Y") == "Y":
            self.last_match = getattr(message, "match_number", self.last_match)

    def _is_etc(self, symbol: ToldSymbol, trade: itch.Trade) -> bool:
        if self._marks:
            return trade.tracking_number == itch.MARK_ETC
        return trade.price == symbol.close and trade.timestamp <= self._etc_end


def _as_it_stands(market: Market) -> ToldSymbol:
    crosses = market.crosses
    shown = {
        piece.reference: (piece.order.sign, piece.shown_price, piece.shares)
        for piece in market.book.by_age()
        if piece.shown_price
    }
    close = crosses.official_close if crosses.closing_match else 0
    return ToldSymbol(
        shown,
        list(crosses.first_matches),
        list(crosses.bulk_matches),
        crosses.closing_match,
        close,
        trading_state(market.security, market.halt),
        str(market.data.price_test),
    )
