"""A recorded day's messages that change no book: its indicators, and its notices."""

from msgspec import structs

from ...engine.auction import indicator
from ...engine.model.events import Indicator
from ...engine.model.market import Market
from ...engine.model.schedule import Phase
from ...engine.model.times import SECOND
from ...protocol import itch
from ..feed.itch import ItchFeed
from ..history.events import CROSSES


def relay(market: Market, feed: ItchFeed, message: itch.ItchMessage) -> None:
    now = market.day.now
    if isinstance(message, itch.NetOrderImbalance):
        if message.cross_type not in CROSSES:  # the ETC is the venue's own, and so is its indicator
            return
        hold_late_orders(market, message)
        feed.chart(market.security, _indicator(message))
    locate = market.security.locate if message.stock_locate else 0
    feed.send(structs.replace(message, stock_locate=locate, tracking_number=0, timestamp=now))


def hold_late_orders(market: Market, message: itch.NetOrderImbalance) -> None:
    """Nasdaq's indicators come within a second after the instants that set a reference price."""
    schedule, second = market.day.schedule, message.timestamp - message.timestamp % SECOND
    if market.phase is Phase.PRE_MARKET:
        sets_reference = message.cross_type == "O" and second == schedule.open_late
    else:
        sets_reference = message.cross_type == "C" and second in (schedule.close_freeze, schedule.close_late)
    if sets_reference:
        indicator.set_reference(market, _indicator(message))


def _indicator(message: itch.NetOrderImbalance) -> Indicator:
    sign = {"B": 1, "S": -1}.get(message.imbalance_direction, 0)
    found = Indicator(
        CROSSES[message.cross_type],
        message.paired_shares,
        sign * message.imbalance_shares,
        message.reference_price,
    )
    found.near, found.far = message.near_price, message.far_price
    return found
