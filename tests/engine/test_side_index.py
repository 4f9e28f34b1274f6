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


@pytest.mark.parametrize("seed", range(5))
def test_pieces_that_are_placed_by_age_in_any_order_rank_by_display_and_then_by_age(seed):
    draws, stock = random.Random(seed), Stock()
    book, references = stock.market.book.bids, list(range(1, 301))
    draws.shuffle(references)
    for reference in references[:100] + sorted(references[100:]):
        order = stock.order(str(reference), "buy", 100, "9.00")
        piece = order.piece = Piece(order, 100, reference)
        piece.price, piece.shown_price = 90_000, draws.choice([0, 90_000])
        book.add(piece, by_age=True)
        if draws.random() < 0.3:
            stock.market.consume(draws.choice([piece, *book.pieces()[::20]]), 100)
        places = [(each.shown_price == 0, each.reference) for each in book.pieces()]
        assert places == sorted(places)
