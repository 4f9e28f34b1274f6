"""The short way past hidden pieces leads where a walk over every piece does."""

import random

import pytest

from afterbell.engine.model.orders import Piece
from support.stock import Stock


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize(("seed", "prices"), [(0, 1), (1, 3), (2, 200), (3, 200)])
def test_against_a_walk(side, seed, prices):
    draws, stock = random.Random(seed), Stock(side)
    market, book = stock.market, stock.market.side(stock.sign)
    for step in range(1500):
        pieces, draw = book.pieces(), draws.random()
        if draw < 0.55 or len(pieces) < 100:
            shown, minimum = draws.random() < 0.02, draws.choice([0, 200, *[500, 900] * 20])
            order = stock.order(str(step), "buy", 1000, "9.00", minimum=0 if shown else minimum)
            piece = order.piece = Piece(order, 1000, step - 50 * (draw < 0.005))
            piece.price = 90_000 + 100 * draws.randrange(prices)
            piece.shown_price = draws.choice([piece.price, piece.price - 100 * stock.sign]) if shown else 0
            book.add(piece, by_age=draw < 0.005)
        else:
            piece = draws.choice(pieces)
            market.consume(piece, piece.shares if draw < 0.9 else draws.randint(1, piece.shares))
        pieces = book.pieces()
        for _ in range(3):
            place, size = draws.randrange(len(pieces)), draws.choice([1, 100, 200, 600])
            fitting = (
                each for each in pieces[place + 1 :] if each.shown_price or each.order.minimum() <= size
            )
            assert book.next_for(pieces[place], size) is next(fitting, None)
        showing = [each.shown_price * stock.sign for each in pieces if each.shown_price]
        assert book.quote(1) == max(showing, default=0) * stock.sign
