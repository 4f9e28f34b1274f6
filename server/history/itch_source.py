"""An ITCH 5.0 file as events. It remembers the open orders of the chosen symbols, and nothing else."""

from collections.abc import Iterator
from typing import Final

from ...engine.model.attributes import Cross
from ...engine.model.prices import MARKET
from ...engine.model.state import Trading
from ...protocol import hot, itch
from ...protocol.captures.capture_reader import Reader
from ...protocol.captures.sieve import timestamp_at
from ...protocol.errors import ProtocolError, UserError
from ...protocol.itch.book import Book, Shown
from ..dates import MIDNIGHT
from .events import (
    CROSSES,
    Action,
    Added,
    Crossed,
    Event,
    Executed,
    PriceTest,
    Printed,
    Relayed,
    Remark,
    Removed,
    Unplaced,
)
from .files import File, chunks
from .source import Source

_STATES: Final = {each.value: each for each in Trading}
_RELAYED: Final = (
    itch.NetOrderImbalance,
    itch.LuldAuctionCollar,
    itch.IpoQuotingPeriodUpdate,
    itch.OperationalHalt,
    itch.RetailPriceImprovement,
    itch.DirectListing,
)
_LARGEST: Final = 1 << 32  # shares


class ItchSource(Source):
    def __init__(self, file: File, symbols: set[str] | None, port: int = 0, *, gap_refusal: str = "") -> None:
        """None chooses every symbol. With `gap_refusal`, a gap is damage, and that ends its error."""
        super().__init__(str(file))
        self.reader = Reader(chunks(file), port)
        self._chosen = symbols
        self._gap_refusal = gap_refusal
        self._symbols: dict[int, str] = {}  # the chosen ones, by locate
        self._seen: set[str] = set()
        self._book = Book()
        self._stopped: set[str] = set()
        self._is_ours = False

    def close(self) -> None:
        self.reader, self._book = Reader(iter([])), Book()

    def summary(self) -> list[str]:
        unseen = sorted((self._chosen or set()) - self._seen)
        missing = [f"it has no message for {', '.join(unseen[:10])}"] if unseen else []
        return super().summary() + self.reader.left_out() + missing

    def read(self) -> Iterator[Event]:
        try:
            for batch in self.reader.batches():
                for remark in batch.remarks:
                    if self._gap_refusal:
                        raise ProtocolError(remark + self._gap_refusal)
                    yield Remark(self.time, "", f"{self.name}: {remark}")
                for place in range(len(batch.messages)):
                    self.count = self.reader.sieve.count - len(batch.messages) + place
                    event = self._event(batch.messages[place], batch.offsets[place])
                    if event is not None:
                        yield event
                self.count = self.reader.sieve.count
                # So the next chunk is not read until the clock comes to it, even if this one had nothing.
                if self.time < batch.latest < MIDNIGHT:
                    self.time = batch.latest
                yield Event(self.time, "")
        except ProtocolError as error:
            raise UserError(f"{self.name}: {error}") from None

    def _event(self, message: bytes, offset: int) -> Event | None:
        time = timestamp_at(message, 0)
        try:
            _require(time < MIDNIGHT, "its time is past midnight")
            self.time = time
            return self._read(message)
        except ValueError as error:
            raise ProtocolError(
                f"it is damaged at byte {offset:,}: a message makes no sense, as {error}"
            ) from None

    def _read(self, message: bytes) -> Event | None:
        """The commonest types go by the shortest way."""
        kind = message[0]
        if kind == ord("A"):
            locate, stamp, reference, side, shares, stock, price = hot.read_recorded_add(message)
            return self._add(self._learn(locate, stock), stamp, reference, side, shares, price, "")
        if kind == ord("F"):
            locate, stamp, reference, side, shares, stock, price, firm = hot.read_recorded_attributed(message)
            mpid = firm.decode("ascii", "replace").replace("\ufffd", "?")
            return self._add(self._learn(locate, stock), stamp, reference, side, shares, price, mpid)
        if kind == ord("D"):
            locate, _, _, reference = hot.read_itch_delete(message)
            return self._remove(locate, reference, _LARGEST)
        if kind == ord("X"):
            locate, _, _, reference, shares = hot.read_itch_cancel(message)
            return self._remove(locate, reference, shares)
        if kind == ord("U"):
            locate, _, _, original, reference, shares, price = hot.read_itch_replace(message)
            return self._replace(locate, original, reference, shares, price)
        return self._read_rarer(itch.decode(message))

    def _learn(self, locate: int, stock: bytes) -> str:
        """Its symbol; empty if that is not chosen."""
        symbol = stock.decode("latin-1").rstrip()
        is_chosen = self._chosen is None or symbol in self._chosen
        if is_chosen:
            self._seen.add(symbol)
        if locate and is_chosen:
            self._symbols[locate] = symbol
        elif locate and locate not in self._symbols:
            self.reader.sieve.unwanted[locate] = True
        return symbol if is_chosen else ""

    def _add(
        self, symbol: str, stamp: bytes, reference: int, side: bytes, shares: int, price: int, firm: str
    ) -> Event | None:
        if not symbol:
            return None
        _require(side in (b"B", b"S"), "its side is neither B nor S")
        order = Shown(symbol, 1 if side == b"B" else -1, price, shares, firm)
        return self._open(reference, order, stamp[1] if self._is_ours else 0, None)

    def _open(self, reference: int, order: Shown, mark: int, replaces: Removed | None) -> Event | None:
        if not self._has_terms(order.shares, order.price):
            return replaces
        _require(reference not in self._book.orders, "it adds an order that is open")
        self._book.orders[reference] = order
        return Added(
            self.time,
            order.symbol,
            reference,
            order.sign,
            order.price,
            order.shares,
            order.firm,
            mark,
            replaces,
        )

    def _has_terms(self, shares: int, price: int) -> bool:
        if 0 < shares < _LARGEST and 0 < price < MARKET:
            return True
        self.reader.sieve.left_out["orders and trades whose size or price is out of range"] += 1
        return False

    def _take(self, locate: int, reference: int, shares: int) -> Shown | None:
        order = self._book.reduce(reference, shares)
        if order is None:  # it may be of a chosen symbol that the file has yet to name
            self.unknown += not self.reader.sieve.unwanted[locate]
        return order

    def _remove(self, locate: int, reference: int, shares: int) -> Removed | None:
        order = self._take(locate, reference, shares)
        if order is None:
            return None
        return Removed(
            self.time, order.symbol, reference, order.sign, order.price, self._book.taken, order.shares
        )

    def _replace(self, locate: int, original: int, reference: int, shares: int, price: int) -> Event | None:
        old = self._book.orders.get(original)
        removed = self._remove(locate, original, _LARGEST)
        if old is None:  # so its side is not known
            return None
        return self._open(reference, Shown(old.symbol, old.sign, price, shares, old.firm), 0, removed)

    def _execute(self, message: itch.OrderExecuted | itch.OrderExecutedWithPrice) -> Event | None:
        price, in_cross = 0, False
        if isinstance(message, itch.OrderExecutedWithPrice):
            price, in_cross = message.price if message.price < MARKET else 0, message.printable == "N"
        order = self._take(message.stock_locate, message.reference, message.shares)
        if order is None:
            symbol = self._symbols.get(message.stock_locate, "")
            return Unplaced(self.time, symbol, price, message.shares) if symbol and not in_cross else None
        head = (self.time, order.symbol, message.reference, order.sign, order.price)
        return Executed(*head, self._book.taken, price or order.price, in_cross)

    def _read_rarer(self, message: itch.ItchMessage) -> Event | None:
        if isinstance(message, itch.OrderExecuted | itch.OrderExecutedWithPrice):
            return self._execute(message)
        self._is_ours = self._is_ours or itch.is_our_signature(message)
        if isinstance(message, itch.BrokenTrade) and message.stock_locate in self._symbols:
            self.reader.sieve.left_out["broken trades"] += 1
        stock: str = getattr(message, "stock", "")
        symbol = self._learn(message.stock_locate, stock.encode("latin-1")) if stock else ""
        if not symbol:
            return None
        if isinstance(message, itch.Trade):  # since 2014 its side is B, whichever rested
            in_etc = self._is_ours and message.tracking_number == itch.MARK_ETC
            printed = Printed(self.time, symbol, 0, message.price, message.shares, in_etc)
            return printed if self._has_terms(message.shares, message.price) else None
        if isinstance(message, itch.CrossTrade):
            cross = CROSSES.get(message.cross_type, Cross.NONE)
            crossed = Crossed(self.time, symbol, cross, message.shares and message.price, message.shares)
            return crossed if not message.shares or self._has_terms(message.shares, message.price) else None
        if isinstance(message, itch.StockTradingAction):
            return self._act(symbol, message)
        if isinstance(message, itch.RegShoRestriction):
            _require(message.action in ("0", "1", "2"), "its Reg SHO Action is not 0, 1 or 2")
            return PriceTest(self.time, symbol, int(message.action))
        return Relayed(self.time, symbol, message) if isinstance(message, _RELAYED) else None

    def _act(self, symbol: str, message: itch.StockTradingAction) -> Event | None:
        _require(message.trading_state in _STATES, "its trading state is not H, P, Q or T")
        trading = _STATES[message.trading_state]
        if trading is not Trading.TRADING:
            self._stopped.add(symbol)
        elif symbol in self._stopped:
            self._stopped.remove(symbol)
        else:
            return None
        return Action(self.time, symbol, trading, message.reason)


def _require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)
