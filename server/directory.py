"""The venue's symbols, and the engine of each."""

from ..engine.day import Day
from ..engine.engine import Engine
from ..engine.events import Feed
from ..engine.orders import Order
from ..engine.security import Security
from .config import Config
from .errors import NotFoundError
from .text import suggest


class Directory:
    def __init__(self, config: Config, day: Day, feed: Feed) -> None:
        self.engines: list[Engine] = []  # by locate
        self.by_symbol: dict[str, Engine] = {}
        self.by_field: dict[bytes, Engine] = {}  # by the padded symbol of the fixed-width protocols
        for locate, (symbol, settings) in enumerate(config.symbols.items(), start=1):
            security = Security(
                symbol,
                locate,
                round_lot=settings.round_lot,
                prior_close=settings.prior_close,
                listing=settings.listing,
            )
            engine = Engine(security, day, feed)
            self.engines.append(engine)
            self.by_symbol[symbol] = engine
            self.by_field[security.field] = engine

    def engine_of(self, order: Order) -> Engine:
        return self.engines[order.security.locate - 1]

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
