"""The displayed orders that an ITCH stream has told of."""


class Shown:
    def __init__(self, symbol: str, sign: int, price: int, shares: int, firm: str = "") -> None:
        self.symbol = symbol
        self.sign = sign  # +1 to buy
        self.price = price
        self.shares = shares
        self.firm = firm


class Book:
    def __init__(self) -> None:
        self.orders: dict[int, Shown] = {}  # by reference
        self.taken = 0  # the shares that the latest change took off

    def reduce(self, reference: int, shares: int) -> Shown | None:
        """For an execution or a cancel. None if its add was in a gap, or came before the stream starts."""
        order = self.orders.get(reference)
        if order is not None:
            self.taken = min(shares, order.shares)
            order.shares -= self.taken
            if order.shares == 0:
                del self.orders[reference]
        return order

    def delete(self, reference: int) -> Shown | None:
        return self.reduce(reference, 1 << 40)

    def replace(self, original: int, reference: int, shares: int, price: int) -> Shown | None:
        """Returns the original, of which the new order keeps all but its size and price."""
        old = self.delete(original)
        if old is not None:
            self.orders[reference] = Shown(old.symbol, old.sign, price, shares, old.firm)
        return old
