"""A day in this process, traded through the bots' account: the engine and ITCH encoding, with no wire."""

import datetime
import time

from afterbell.engine.model.attributes import Attributes
from afterbell.engine.model.orders import Side
from afterbell.protocol.notation import parse_time
from afterbell.server.config import load_config
from afterbell.server.ports.house import BOTS
from afterbell.server.venue.day import TradingDay
from afterbell.server.venue.day_start import DayStart

PLAIN = Attributes()
SIDES = {1: Side.BUY, -1: Side.SELL}
BATCH = 512


class OfflineDay:
    def __init__(self, at="10:00"):
        config = load_config(None, {"day.at": at})
        self.day = TradingDay(config, DayStart(datetime.date(2026, 3, 16), 1, config.day.at))
        self.day.begin()
        self.engine, self.port = self.day.directory.by_symbol["AAPL"], self.day.house(BOTS)

    def place(self, sign, shares, price, attributes=PLAIN):
        refusal = self.port.place(self.engine, SIDES[sign], shares, price, attributes)
        assert refusal is None, refusal.why

    def at(self, time_of_day):
        self.day.sequencer.advance(parse_time(time_of_day))

    def rate(self, flow):
        """Commands a second."""
        engine, port, collect = self.engine, self.port, self.day.outbox.collect
        place, cancel, orders, keys = port.place, engine.cancel, port.blotter.orders, {}
        key = port.last_key
        for number, _, shares, _ in flow.commands:
            if shares:
                keys[number] = key = key + 1
        commands = [
            (keys[number], SIDES[sign], shares, price) for number, sign, shares, price in flow.commands
        ]
        batches = [commands[start : start + BATCH] for start in range(0, len(commands), BATCH)]
        start = time.perf_counter()
        for batch in batches:
            for key, side, shares, price in batch:
                if shares:
                    place(engine, side, shares, price, PLAIN)
                else:
                    cancel(orders[key])
            collect()
        return len(commands) / (time.perf_counter() - start)
