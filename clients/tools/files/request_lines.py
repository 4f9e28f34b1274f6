"""A client's request as a line of a scenario: in words if they send the same request, or else verbatim."""

from collections.abc import Callable
from contextlib import suppress
from typing import Final
from urllib.parse import quote

from msgspec import structs

from ....protocol.errors import Inexpressible
from ....protocol.fix import tags
from ....protocol.line_parser import Words, split
from ....protocol.orders import order_text
from ....protocol.orders.dialect import Dialect
from ....protocol.orders.order import Order
from ....protocol.orders.request import Message, Request
from ....protocol.protocols import FIX_PROTOCOLS, PROTOCOLS
from ...control import Json
from ...orders.verbatim import Verbatim
from ..scenarios.lines.orders import fitted
from .request_equality import are_alike
from .scenario_draft import Chain, Entry, Lines, Named, Terms

_UNQUOTED: Final = "!$&'()*+,/:;<=>?[\\]^`{|}"


class RequestLines:
    """Of one account."""

    def __init__(
        self, account: str, protocol: str, firm: str, lines: Lines, day: Json, *, with_books: bool
    ) -> None:
        """`day` has its date and its midnight. `with_books` keeps each FIX order's Account (1)."""
        self.loses_books = False  # a purge has needed those, and they were not kept
        self._account = account
        self._protocol = protocol
        self._dialect = PROTOCOLS[protocol].dialect()
        self._firm = firm
        self._lines = lines
        self._day = day
        self._with_books = with_books
        self._has_dropped_book = False

    def add(self, now: int, request: Request, data: bytes) -> None:
        """Raises `Inexpressible`."""
        sent, lines = Verbatim.of(self._protocol, data), self._lines
        target = lines.orders.get((self._account, request.target))
        if request.kind in ("cancel-all", "other"):
            self.loses_books = self.loses_books or (self._has_dropped_book and sent.kind == "PQ")
            lines.entries.append(Entry(now, self._for_the_firm(request, sent), request.symbol))
        elif request.kind == "enter":
            text, terms = self._enter(request.message, sent)
            chain = Chain(request.symbol)
            lines.add(now, f"{text} as {lines.name(self._account, request.id, chain, terms)}", chain)
        elif target is None:
            raise Inexpressible("it names no order of this file")
        elif request.kind == "replace":
            text, terms = self._replace(request.message, sent, target)
            lines.add(
                now, f"{text} as {lines.name(self._account, request.id, target.chain, terms)}", target.chain
            )
        else:
            lines.add(now, self._change(request, sent, target), target.chain)

    def _verbatim(self, sent: Verbatim, target: Named | None = None) -> str:
        fields = [f"{name}={quote(value, _UNQUOTED, 'latin-1')}" for name, value in sent.fields.items()]
        return " ".join(
            [self._account, "send", sent.kind, *fields, *([] if target is None else ["of", target.name])]
        )

    def _sends(self, sent: Verbatim, write: Callable[[Dialect], bytes], entered: Json | None = None) -> bool:
        """Whether our own client, as it writes that, sends what was sent."""
        options = {name: str(value) for name, value in (entered or {}).get("options", {}).items()}
        inherited = {name: value for name, value in options.items() if name not in ("side", "user_ref_idx")}
        ours = Verbatim.of(self._protocol, write(PROTOCOLS[self._protocol].dialect()))
        return are_alike(self._protocol, sent, ours, inherited)

    def _fitted(self, order: Order) -> Order:
        return fitted(order, self._protocol, self._day)

    def _enter(self, message: Message, sent: Verbatim) -> tuple[str, Terms | None]:
        has_book = tags.ACCOUNT in sent.fields
        with suppress(Inexpressible, ValueError):
            words = order_text.order_words(self._dialect.order(message), self._day["midnight_ms"])
            order = order_text.read_order(Words(split(words)[0]))
            if not (has_book and self._with_books) and self._sends(
                sent, lambda ours: ours.enter("1", self._fitted(order))
            ):
                self._has_dropped_book = self._has_dropped_book or has_book
                return f"{self._account} {words}", Terms(message, order)
        return self._verbatim(sent), None

    def _replace(self, message: Message, sent: Verbatim, target: Named) -> tuple[str, Terms | None]:
        was = target.terms
        with suppress(Inexpressible, ValueError):
            if was is not None:
                wanted = self._dialect.as_replaced(was.message, message)
                orders = (self._dialect.order(was.message), self._dialect.order(wanted))
                words = order_text.replacement_words(*orders, self._day["midnight_ms"])
                order = order_text.read_replacement(Words(split(words)[0]), was.order)
                before, after = [self._as_marked(each, target) for each in (was.order, order)]
                if self._sends(sent, lambda ours: ours.replace("1", before, "2", after), was.message):
                    return f"replace {target.name} {words}", Terms(wanted, order)
        return self._verbatim(sent, target), None

    def _as_marked(self, order: Order, target: Named) -> Order:
        return structs.replace(self._fitted(order), side=target.chain.side or order.side)

    def _change(self, request: Request, sent: Verbatim, target: Named) -> str:
        side, terms = request.side, target.terms
        with suppress(Inexpressible, ValueError):
            if (
                request.kind == "modify"
                and side
                and self._sends(sent, lambda ours: ours.modify("1", side, request.quantity))
            ):
                return f"modify {target.name} {side} {request.quantity}"
            if request.kind == "cancel" and (terms or self._protocol not in FIX_PROTOCOLS):
                order = self._as_marked(terms.order, target) if terms else Order("buy", 0, "")
                if self._sends(sent, lambda ours: ours.cancel("1", order, request.quantity, "2")):
                    return f"cancel {target.name}" + f" to {request.quantity}" * bool(request.quantity)
        return self._verbatim(sent, target)

    def _for_the_firm(self, request: Request, sent: Verbatim) -> str:
        named = Verbatim(sent.kind, ({"firm": self._firm} if self._protocol == "ouch" else {}) | sent.fields)
        is_own_book = sent.fields.get(tags.ACCOUNT, self._firm) == self._firm
        with suppress(Inexpressible, ValueError):
            symbol = request.symbol and Words([request.symbol]).symbol()
            if is_own_book and self._sends(named, lambda ours: ours.cancel_all("1", symbol, self._firm)):
                return f"{self._account} cancel-all {symbol}".strip()
        return self._verbatim(sent)
