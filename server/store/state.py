"""The shape of a snapshot, which is part of the stored format."""

from typing import Any, Final

from msgspec import Struct, msgpack

# Owner, key, label, side, limit, place of its attributes, reference, open, executed, prevented, chain, value.
OrderRow = tuple[str, int, bytes, str, int, int, int, int, int, int, int, int]
# Its order's reference, its own, shares, price, shown price, flag, whether a reserve, counted, pegged.
PieceRow = tuple[int, int, int, int, int, str, bool, bool, bool]
# Turn, due time, message, locate, new id, whether over the rate, whether to be cancelled on disconnect.
RequestRow = tuple[int, int, bytes, int, str, bool, bool]


class MarketState(Struct):
    phase: str
    values: dict[str, Any]
    orders: list[OrderRow]
    specials: dict[int, dict[str, Any]]  # the orders' extras, by reference, as are the rest
    books: dict[str, list[PieceRow]]  # in priority
    followers: list[tuple[int, int]]  # the order, and the piece's place in `Order.pieces()`
    melo_orders: list[int]
    pools: list[tuple[int, list[int], list[tuple[int, str, list[int]]]]]
    tasks: list[tuple[int, str, int, int]]  # a request's has only its turn, and the rest is in `in_flight`


class Snapshot(Struct):
    journal_end: int  # it holds the effect of the records before this offset
    speed: float
    now: int
    counters: tuple[int, int, int]  # inputs, references, matches
    broken: list[int]
    ports: dict[str, tuple[str, bool, dict[str, Any]]]
    attributes: list[dict[str, Any]]
    markets: dict[str, MarketState]
    bots: dict[str, Any] | None
    operational_halts: dict[str, bytes]
    # A day that was stored without these has no latency.
    latencies: dict[str, int] = {}
    in_flight: dict[
        str, tuple[int, list[RequestRow]]
    ] = {}  # by account: how many were delayed, and which wait
    exec_ids: int = 0
    rules: int = 1  # under which the inputs after it were run


decode_snapshot: Final = msgpack.Decoder(Snapshot).decode
