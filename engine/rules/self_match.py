"""Self-match prevention, or anti-internalization (Rule 4757(a)(4))."""

from ..attributes import Attributes, Kinship, Prevention
from ..market import Market
from ..orders import Order
from ..reasons import Liquidity


def applies(taker: Order, maker: Order) -> bool:
    """Both must ask for it, at one level and in one group. The taker's strategy governs."""
    one, other = taker.attributes, maker.attributes
    if one.prevention is Prevention.NONE or one.prevention is Prevention.USE_REMOVER:
        return False
    if other.prevention is Prevention.NONE or one.prevention_group != other.prevention_group:
        return False
    if one.kinship is Kinship.ANY:
        return _are_kin(one, other, other.kinship)
    return other.kinship in (one.kinship, Kinship.ANY) and _are_kin(one, other, one.kinship)


def _are_kin(one: Attributes, other: Attributes, level: Kinship) -> bool:
    if one.firm == other.firm:
        return True
    organization = one.organization != "" and one.organization == other.organization
    affiliate = one.affiliate != "" and one.affiliate == other.affiliate
    if level is Kinship.ANY:
        return organization or affiliate
    return organization if level is Kinship.ORGANIZATION else level is Kinship.AFFILIATE and affiliate


def prevent(
    market: Market, taker: Order, maker: Order, price: int, removed: Liquidity, added: Liquidity
) -> None:
    strategy = taker.attributes.prevention
    overlap = min(taker.open, maker.open)
    if strategy is not Prevention.CANCEL_NEWEST:
        shares = maker.open if strategy is Prevention.CANCEL_OLDEST else overlap
        _take_off(market, maker, shares)
        maker.owner.prevented(maker, shares, overlap, price, added, strategy)
    if strategy is not Prevention.CANCEL_OLDEST:
        shares = taker.open if strategy is Prevention.CANCEL_NEWEST else overlap
        _take_off(market, taker, shares)
        taker.owner.prevented(taker, shares, overlap, price, removed, strategy)


def _take_off(market: Market, order: Order, shares: int) -> None:
    market.reduce(order, shares)
    order.prevented += shares
