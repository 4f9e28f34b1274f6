"""Order Types (Rule 4702) and Order Attributes (Rule 4703), in one vocabulary for all protocols."""

from enum import StrEnum


class Display(StrEnum):
    ANONYMOUS = "anonymous"  # Price to Comply, 4702(b)(1)
    ATTRIBUTED = "attributed"  # Price to Display, 4702(b)(2)
    HIDDEN = "hidden"  # Non-Displayed, 4702(b)(3)


class TimeInForce(StrEnum):
    IOC = "ioc"
    DAY = "day"  # Market Hours
    EXTENDED = "extended"  # System Hours
    TIMED = "timed"  # until `Attributes.lifetime_ns` has passed


class Attributes:
    """All of an order but its side, size and price.

    A port fills one in and never changes it again, so that many orders can share it.
    """

    def __init__(self) -> None:
        self.display = Display.ANONYMOUS
        self.time_in_force = TimeInForce.DAY
        self.lifetime_ns = 0
        self.firm = ""  # MPID
        self.market_maker = True
        self.capacity = "A"
        self.group = -1  # the customer's own, for mass cancels; -1 if none
