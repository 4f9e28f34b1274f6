"""Taking liquidity (Rule 4757)."""

from .market import Market
from .orders import Piece
from .reasons import Liquidity


def first_match(market: Market, taker: Piece, reach: int) -> Piece | None:
    """The resting piece that `taker` would meet first, going no further than the price `reach`."""
    sign = taker.order.sign
    maker = market.side(-sign).first()
    return maker if maker is not None and sign * maker.price <= sign * reach else None


def take(market: Market, taker: Piece, reach: int) -> None:
    while taker.shares:
        maker = first_match(market, taker, reach)
        if maker is None:
            return
        _fill(market, taker, maker)


def _fill(market: Market, taker: Piece, maker: Piece) -> None:
    shares = min(taker.shares, maker.shares)
    price = maker.price
    match = market.day.new_match()
    _execute(market, maker, shares, price, Liquidity.ADDED if maker.shown_price else Liquidity.ADDED_HIDDEN, match)
    _execute(market, taker, shares, price, Liquidity.REMOVED, match)
    if maker.shown_price:
        market.feed.executed(maker, shares, price, match)
    else:
        market.feed.traded(market.security, shares, price, match)


def _execute(market: Market, piece: Piece, shares: int, price: int, liquidity: Liquidity, match: int) -> None:
    order = piece.order
    market.consume(piece, shares)
    order.executed += shares
    order.owner.executed(order, shares, price, liquidity, match)
