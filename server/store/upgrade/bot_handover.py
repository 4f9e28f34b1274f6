"""Bots that were run again otherwise have followed a price that never was. They take up from the feed's."""

from ....engine.model.market import Market
from ....engine.model.state import AwaySide
from ....engine.rules import luld
from ...ports.blotter import blotter_of
from ...ports.house import BOTS
from ...venue.bots import Bots
from .order_repair import drop
from .sent_state import SentSymbol


def hand_over(bots: Bots, market: Market, sent: SentSymbol) -> None:
    """Their away quote is in no message. The feed's best prices stand in for it."""
    locate, last, shown = market.security.locate, market.data.own_last_sale, sent.book.orders.values()
    if locate not in bots.prices:
        return
    for order in market.orders():
        if blotter_of(order).account == BOTS:
            drop(market, order)
    bid = max([each.price for each in shown if each.sign > 0], default=0)
    offer = min([each.price for each in shown if each.sign < 0], default=0)
    if 0 < offer <= bid:  # in a halt
        bid = offer = 0
    market.set_away_side(1, AwaySide(bid))
    market.set_away_side(-1, AwaySide(offer))
    if market.bands.upper and last:
        luld.restart(market, last)
    market.review_due = True
    bots.prices[locate], bots.resting[locate] = bid or offer or last or bots.prices[locate], []
    bots.targets.pop(locate, None)
