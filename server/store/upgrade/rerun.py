"""Running a stored day's inputs again under other rules than they first met. What was sent decides."""

from collections.abc import Callable
from functools import partial
from typing import Final

from ....engine.model.attributes import TimeInForce
from ....engine.model.orders import Order
from ....engine.model.reasons import Refusal, Reject
from ....protocol.digits import number_or_0
from ....protocol.fix import codec, tags
from ....protocol.protocols import FIX_PROTOCOLS
from ....protocol.soup.framing import messages_in
from ...ports.base import Port
from ...ports.fix.entry import EntryPort
from ...ports.fix.reports import FIRST_EXEC_ID
from ...ports.house import OPERATOR, HousePort
from ...streams import FEED, Output, sent_to
from ...venue import commands
from ...venue.day import TradingDay
from ..journal import Record
from .away_quotes import AwayQuotes, RoutedFill
from .order_repair import drop, key_of, restore
from .sent_state import SentAccount, SentFeed

_REFUSED: Final = "it was not accepted when it was first run"
_INDICATOR: Final = ord("I")
_GIST: Final = (tags.MSG_TYPE, tags.CL_ORD_ID, tags.EXEC_TYPE, tags.LEAVES_QTY)


class Recall:
    """It starts from a day whose books agree with all that it has sent."""

    def __init__(self, day: TradingDay) -> None:
        markets = [engine.market for engine in day.directory.engines]
        self.day = day
        self.feed = SentFeed(markets, day.last_match, marks=day.config.feed.marks)
        self.accounts: dict[str, SentAccount] = {}
        self.etc_before = {
            market.security.locate: (list(market.etc.matches), market.etc.executed) for market in markets
        }
        self.broken_before = set(day.broken)
        self.printed_otherwise: set[int] = set()  # locates
        self.has_diverged = False  # from the feed, since it was last reconciled
        self._last_exec_id = 0
        self._away_quotes = AwayQuotes(day)
        self._meet_ports()

    def _meet_ports(self) -> None:
        for name, port in self.day.ports.items():
            if name not in self.accounts and not isinstance(port, HousePort) and not port.account.drop_copy:
                told = self.accounts[name] = SentAccount(port)
                port.blotter.recorded = partial(self._answer, port, told)
                port.blotter.recall_original = partial(self._recall_original, port, told)

    def run(self, record: Record, rerun: Callable[[], list[Output]]) -> bool:
        """False if this release would have told a client or the feed something else."""
        day = self.day
        for name, _, data in record.outputs:
            self._read(name, messages_in(data))
        if isinstance(record.command, commands.PlaceOrder):  # a refused one is not in the journal
            day.house(OPERATOR).blotter.recorded = lambda _: None
        self._away_quotes.note(record.command)
        outputs = rerun()
        routed: list[RoutedFill] = []
        for name, _, _ in record.outputs:
            told = self.accounts.get(name)
            if told is not None:
                for accepted, order in told.accepted.items():
                    key_of(day.ports[name], accepted)
                    order.settle_terms()
                day.last_reference = max(day.last_reference, told.last_reference)
                self.feed.last_match = max(self.feed.last_match, told.last_match)
                routed += told.routed
                told.accepted, told.replaced, told.rejected, told.routed = {}, {}, set(), []
        day.last_reference = max(day.last_reference, self.feed.last_reference)
        day.last_match = self.feed.last_match
        day.context.exec_ids = max(day.context.exec_ids, self._last_exec_id - FIRST_EXEC_ID)
        if record.command is not None:
            self._meet_ports()
        self.printed_otherwise |= {
            int.from_bytes(each[1:3]) for each in _prints(outputs) ^ _prints(record.outputs)
        }
        now, then = self._gist(outputs), self._gist(record.outputs)
        self.has_diverged = self.has_diverged or now.get(FEED) != then.get(FEED)
        if now != then:
            self._away_quotes.settle(routed)
        return now == then

    def end(self) -> None:
        """The logs and the tapes tell of what these rules would have done, which nobody was told."""
        self.day.feed.forget_tapes()
        for port in self.day.ports.values():
            port.log.clear()
            port.blotter.recorded = port.blotter.recall_original = None

    def _read(self, name: str, messages: list[bytes]) -> None:
        port, told = self.day.ports.get(name), self.accounts.get(name)
        for message in messages:
            if name == FEED:
                self.feed.read(message)
            elif told is not None:
                told.read(message)
            if port is not None and port.protocol in FIX_PROTOCOLS:
                exec_id = number_or_0(codec.parse(message).get(tags.EXEC_ID, ""))
                self._last_exec_id = max(self._last_exec_id, exec_id)

    def _recall_original(self, port: Port, account: SentAccount, key: int) -> None:
        """A replacement has its terms from the order that it replaced, which these rules may have ended."""
        name = next((each for each in account.replaced if port.key_named(each) == key), "")
        told = account.replaced.pop(name, None)
        order = None if told is None else told.settle_terms()
        if told is None or order is None:
            return
        market = self.day.directory.engine_of(order).market
        is_as_told = (order.open, order.executed, order.side) == (told.open, told.executed, told.side)
        if not is_as_told and port.blotter.orders.get(order.key) is order:
            drop(market, order)
        if port.blotter.orders.get(key) is not order:
            restore(market, port, name, told)

    def _answer(self, port: Port, account: SentAccount, order: Order) -> Refusal | None:
        name = port.client_id(order)
        told = account.accepted.get(name)
        if told is None:  # only `FROZEN` leaves the original of an OUCH replace alone
            return Refusal(Reject.FROZEN if name in account.rejected else Reject.OTHER, _REFUSED)
        halted = not self.day.directory.engine_of(order).market.is_trading()
        if halted and told.open == 0 and order.attributes.time_in_force is TimeInForce.IOC:
            return Refusal(Reject.HALTED, _REFUSED)  # it was accepted dead, and must not wait for the cross
        told.order = order
        self.day.last_reference = max(self.day.last_reference, told.reference - 1)
        return None

    def _gist(self, outputs: list[Output]) -> dict[str, object]:
        """A FIX report's other tags, the drop copies and the indicators can change, and the answer stay."""
        gist: dict[str, object] = {}
        for name, _, data in outputs:
            if isinstance(self.day.ports.get(name), EntryPort):
                gist[name] = [[codec.parse(each).get(tag) for tag in _GIST] for each in messages_in(data)]
            elif name in self.accounts:
                gist[name] = data
            elif name == FEED and (news := [each for each in messages_in(data) if each[0] != _INDICATOR]):
                gist[name] = news
        return gist


def _prints(outputs: list[Output]) -> set[bytes]:
    return {message for message in sent_to(FEED, outputs) if message[0] in b"ECPQB"}
