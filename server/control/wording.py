"""What `words=1` adds to an answer: the lines that the commands print, so the console has none of its own."""

from typing import Any

from ...protocol.orders.terms import TERMS
from ..words import lines
from .views import Json


def add_lines(view: dict[str, Any], protocol: str) -> None:
    """To the entries, orders, places and positions of an account's log, its orders, or `why`."""
    for entry in [*view.get("entries", []), *view.get("story", [])]:
        entry["line"] = lines.entry_line(protocol, entry)
        entry["raw"] = lines.raw_pairs(entry["message"] or {})
    for order in filter(None, [*view.get("orders", []), view.get("order")]):
        order["line"] = lines.order_line(order)
    for place in view.get("places", []):
        place["line"] = lines.place_line(place)
    for symbol, position in (view.get("positions") or {}).items():
        position["line"] = lines.position_line(symbol, position)


def order_terms_view() -> Json:
    terms = [
        {"word": word, "example": term.example, "group": term.group, "meaning": term.meaning}
        for word, term in TERMS.items()
    ]
    return {"terms": terms}
