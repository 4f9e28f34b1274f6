"""The venue's symbols, and the engine of each."""

from typing import Final

from ...engine.auction import halts
from ...engine.engine import Engine
from ...engine.model.day import Day
from ...engine.model.events import Feed
from ...engine.model.orders import Order
from ...engine.model.security import Security
from ...engine.model.state import Trading
from ...engine.model.tasks import TaskQueue
from ...protocol import itch
from ...protocol.notation import suggest
from ..config import Config
from ..errors import NotFoundError
from ..logs import log

NO_SYMBOL: Final = 0  # in place of a locate
_TEST_SYMBOLS: Final = ("ZVZZT", "ZXZZT", "ZWZZT", "NTEST")


class Directory:
    def __init__(self, config: Config, closes: dict[str, int], day: Day, feed: Feed) -> None:
        self.engines: list[Engine] = []  # by locate
        self.by_symbol: dict[str, Engine] = {}
        self.by_field: dict[bytes, Engine] = {}  # by the padded symbol of the fixed-width protocols
        self._unlisted = TaskQueue(day, NO_SYMBOL)  # for requests that name no symbol, or an unknown one
        for locate, (symbol, settings) in enumerate(config.symbols.items(), start=1):
            security = Security(
                symbol,
                locate,
                round_lot=settings.round_lot,
                prior_close=closes.get(symbol, settings.prior_close),
                listing=settings.listing,
                luld_tier=settings.luld_tier,
                is_etp=settings.etp,
                market_category=itch.NASDAQ_TIERS[settings.market_category]
                if settings.listing == "nasdaq"
                else itch.MARKET_CATEGORIES[settings.listing],
                financial_status=settings.financial_status,
                is_test=symbol in _TEST_SYMBOLS if settings.test_issue is None else settings.test_issue,
            )
            engine = Engine(security, day, feed)
            self.engines.append(engine)
            self.by_symbol[symbol] = engine
            self.by_field[security.field] = engine

    def engine_of(self, order: Order) -> Engine:
        return self.engines[order.security.locate - 1]

    def queue_of(self, locate: int) -> TaskQueue:
        return self._unlisted if locate == NO_SYMBOL else self.engines[locate - 1].market.tasks

    def locate_of(self, symbol: str) -> int:
        engine = self.by_symbol.get(symbol)
        return NO_SYMBOL if engine is None else engine.market.security.locate

    def quarantine(self, engine: Engine) -> None:
        """While handling an exception from `engine`: its state is in doubt, so it does no more today."""
        market = engine.market
        log.exception(
            "AN ERROR IN AFTERBELL HAS HALTED A SYMBOL; please report it", symbol=market.security.symbol
        )
        if not market.halt.faulted:
            market.halt.faulted = True
            halts.announce(market, Trading.HALTED, "O1")

    def find(self, symbol: str) -> Engine:
        """For operators, who may write it in any case."""
        engine = self.by_symbol.get(symbol.upper())
        if engine is None:
            raise NotFoundError(self.unknown(symbol))
        return engine

    def unknown(self, symbol: str) -> str:
        # Looking for a near miss is too slow for a long list, and a client can ask for it at will.
        hint = suggest(symbol, self.by_symbol) if len(self.engines) <= 100 else ""
        return f"{symbol!r} is not a listed symbol{hint}"
