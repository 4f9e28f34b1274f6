"""A slow, obvious book for plain limit orders: one list, sorted afresh for every fill."""

from dataclasses import dataclass


@dataclass
class Resting:
    number: int
    sign: int
    price: int
    hidden: bool
    open: int
    executed: int = 0


class ReferenceBook:
    """Events are (number, what, shares, price), in the order in which one account would hear them."""

    def __init__(self):
        self.orders = []  # oldest first

    def side(self, sign):
        return sorted(
            (order for order in self.orders if order.sign == sign),
            key=lambda order: (-sign * order.price, order.hidden),
        )

    def find(self, number):
        return next((order for order in self.orders if order.number == number), None)

    def enter(self, number, sign, quantity, price, hidden, ioc, executed=0, word="accepted"):
        order = Resting(number, sign, price, hidden, max(0, quantity - executed), executed)
        events = [(number, word, order.open, price)]
        while order.open and (contra := self.side(-sign)) and (price - contra[0].price) * sign >= 0:
            shares = min(order.open, contra[0].open)
            for party in (contra[0], order):
                party.open -= shares
                party.executed += shares
                events.append((party.number, "executed", shares, contra[0].price))
            self.orders = [other for other in self.orders if other.open]
        if order.open and ioc:
            events.append((number, "canceled", order.open, 0))
        elif order.open:
            self.orders.append(order)
        return events

    def cancel(self, number, intended):
        """OUCH's intended size is the most that the order may execute in all."""
        order = self.find(number)
        excess = order.open - max(0, intended - order.executed) if order else 0
        if excess <= 0:
            return []
        order.open -= excess
        self.orders = [other for other in self.orders if other.open]
        return [(number, "canceled", excess, 0)]

    def replace(self, original, number, quantity, price):
        order = self.find(original)
        if order is None:
            return []
        self.orders.remove(order)
        return self.enter(
            number,
            order.sign,
            quantity,
            price,
            order.hidden,
            ioc=False,
            executed=order.executed,
            word="replaced",
        )
