"""What a client's message asks for, whatever its protocol."""

from dataclasses import dataclass, field
from typing import Any, Literal

Message = dict[str, Any]  # its fields under the specification's names, and its "type"
# "other" takes an id and concerns no order. "session" asks nothing of the market.
Kind = Literal["enter", "replace", "cancel", "modify", "cancel-all", "other", "session"]


@dataclass(frozen=True)
class Request:
    """A client's message. Two are equal if one can be a resend of the other."""

    kind: Kind
    id: str = ""  # the new one that it takes, if it takes one
    target: str = ""  # the order that it changes, if it changes one
    quantity: int = 0  # of a cancel: the size to leave
    symbol: str = ""
    price: object = None  # as it was written
    side: str = field(default="", compare=False)  # empty if it names none that is valid
    number: int = field(default=0, compare=False)  # FIX's MsgSeqNum
    message: Message = field(default_factory=dict, compare=False)
    label: str = field(default="", compare=False)  # OUCH 5.0's ClOrdID

    def ids(self) -> list[str]:
        """The older first."""
        return [name for name in (self.target, self.id) if name]
