"""Who takes part in a cross, and at what price each is counted."""

from collections.abc import Iterator
from enum import StrEnum

from ..model.attributes import Cross
from ..model.book import Book
from ..model.market import Market
from ..model.orders import Piece
from ..model.prices import any_price, capped, tick_behind, within
from ..model.state import OffBook
from ..rules import post_only, short_sale


class Role(StrEnum):
    ON_CROSS = "on-cross"  # counts in the imbalance when it is left over
    IMBALANCE_ONLY = "imbalance-only"  # trades only with those
    BOOK = "book"


class Group:
    """The pieces of one book that take part on one side."""

    def __init__(self, book: Book, sign: int, role: Role, cap: int) -> None:
        self.side = book.side(sign)
        self.role = role
        self.cap = cap  # the most aggressive price at which they work; 0 for their own


class Interest:
    """Shares by price come from the books' own running totals, so an indicator never visits the orders."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.groups: list[Group] = []
        self.deemed: dict[Piece, int] = {}  # pieces that are counted at another price than their own
        self.locked: dict[Piece, None] = {}  # those of them that a Post-Only order locks, a tick behind it
        self.caps = {1: 0, -1: 0}  # at which each side's imbalance-only orders work
        self.absent: dict[Piece, None] = {}  # recorded orders that would trade with each other

    def add_off_book(self, kind: OffBook, role: Role, reference: int = 0) -> "Interest":
        """An imbalance-only buy works at Nasdaq's best bid, or a tick below a halted symbol's `reference`."""
        market = self.market
        for sign in (1, -1) if kind in market.off_books else ():
            cap = 0
            if role is Role.IMBALANCE_ONLY:
                cap = self.caps[sign] = tick_behind(sign, reference) if reference else market.own_quote(sign)
            self._add(Group(market.off_books[kind], sign, role, cap))
        return self

    def add_book(self, role: Role) -> "Interest":
        if self.market.plays_history and self.market.book.is_locked():
            self._part_recorded()
        for sign in (1, -1):
            self._add(Group(self.market.book, sign, role, 0))
            locked, price = post_only.locked_by_one(self.market, sign)
            for piece in locked:
                if piece not in self.deemed:
                    self.deemed[piece], self.locked[piece] = tick_behind(sign, price), None
        return self

    def _part_recorded(self) -> None:
        """Those of the side that the cross's own orders have no need of sit out."""
        bought, sold = [sum(self.shares(sign, Role.ON_CROSS).values()) for sign in (1, -1)]
        crossed = crossed_recorded(self.market, 1 if bought >= sold else -1)
        self.absent = dict.fromkeys([piece for piece in crossed if piece.counted])

    def _add(self, group: Group) -> None:
        self.groups.append(group)
        market = self.market
        floor = short_sale.permitted_in_cross(market) if market.data.price_test and group.side.sign < 0 else 0
        for piece in group.side.pieces(floor - 1) if floor else []:
            is_shown_there = 0 < piece.shown_price == piece.price  # Rule 4763(f)
            if piece.counted and not is_shown_there and short_sale.is_restricted(piece.order, market):
                self.deemed[piece] = min(floor, piece.shown_price or floor)

    def price_of(self, group: Group, piece: Piece) -> int:
        return capped(group.side.sign, self.deemed.get(piece, piece.price), group.cap)

    def shares(self, sign: int, role: Role) -> dict[int, int]:
        """By price. Market orders are at `any_price(sign)`."""
        totals: dict[int, int] = {}
        for group in self.groups:
            if group.role is not role or group.side.sign != sign:
                continue
            for level in group.side.levels():
                price = capped(sign, level.price, group.cap)
                totals[price] = totals.get(price, 0) + level.counted
            for piece in self.absent:
                if piece.level is not None and piece.level.side is group.side:
                    totals[piece.price] -= piece.shares
            for piece in self.deemed:
                if piece.level is not None and piece.level.side is group.side:
                    totals[capped(sign, piece.price, group.cap)] -= piece.shares
                    price = self.price_of(group, piece)
                    totals[price] = totals.get(price, 0) + piece.shares
        return {price: shares for price, shares in totals.items() if shares}

    def eligible(self, sign: int, price: int) -> Iterator[tuple[Piece, Role, int]]:
        """Each piece that may trade at `price`, with its role and its own working price."""
        for group in self.groups:
            for piece in group.side.pieces(price) if group.side.sign == sign else []:
                own = self.price_of(group, piece)
                if (
                    piece.counted
                    and piece not in self.absent
                    and (own == any_price(sign) or within(sign, price, own))
                ):
                    yield piece, group.role, own


def cross_interest(market: Market, cross: Cross, reference: int = 0) -> Interest:
    """The orders for the open or the close alone, without the book."""
    opening = cross is Cross.OPENING
    interest = Interest(market).add_off_book(OffBook.ON_OPEN if opening else OffBook.ON_CLOSE, Role.ON_CROSS)
    return interest.add_off_book(
        OffBook.OPEN_IMBALANCE if opening else OffBook.CLOSE_IMBALANCE, Role.IMBALANCE_ONLY, reference
    )


def recorded_pieces(market: Market, sign: int, down_to: int) -> list[Piece]:
    return [piece for piece in market.side(sign).pieces(down_to) if piece.order.attributes.recorded]


def crossed_recorded(market: Market, sign: int) -> list[Piece]:
    """A recorded day's orders on that side that lock or cross one of its orders on the other."""
    own = market.side(sign).best
    reached = [] if own is None else recorded_pieces(market, -sign, own.price)
    return recorded_pieces(market, sign, reached[0].price) if reached else []
