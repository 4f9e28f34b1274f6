"""The control API as methods. Each returns once all that it caused has been sent."""

import http.client
import json
import os
import selectors
import threading
import time
from typing import Any, Final, Self
from urllib.parse import quote, urlencode, urlsplit

from ..protocol.defaults import CONTROL_PORT, DEFAULT_ADDRESS, LOOPBACK, default_account
from .errors import ControlError

Json = dict[str, Any]
_TIMEOUT: Final = 600  # a jump of many days with bots takes minutes
_NEAR: Final = 5  # real seconds
_REUSE: Final = 5  # seconds. The venue closes an idle connection, perhaps just as a request is sent
_KEEP: Final[Any] = object()


def _path(*parts: str, **query: object) -> str:
    given = urlencode({name: value for name, value in query.items() if value is not None})
    return "/v1/" + "/".join(quote(part, safe="") for part in parts) + f"?{given}" * bool(given)


def is_near(status: Json, wait_ns: int) -> bool:
    """Whether that much market time passes in a few real seconds."""
    return bool(wait_ns < _NEAR * status["speed"] * 1e9)


def is_turn_near(status: Json, account: str) -> bool:
    """Whether the running clock is about to give a turn to one of the account's requests in flight."""
    due = status["accounts"].get(account, {}).get("next_turn_ns")
    return due is not None and is_near(status, due - status["time_ns"])


def history_damage(status: Json) -> list[str]:
    """What has stopped a recorded day too soon. No verdict on the rest of that day holds."""
    return [each["problem"] for each in status["history"] if each["problem"]]


def first_trader(control: "Control") -> str:
    """The account that a tool logs in as when none is named."""
    return default_account([each["name"] for each in control.accounts() if not each["drop_copy"]])


class Control:
    """Its calls block, and are short enough to make from a coroutine. They raise `ControlError`."""

    def __init__(self, address: str | int = DEFAULT_ADDRESS, token: str | None = None) -> None:
        """`address` is a URL, HOST:PORT or a port. `token` defaults to $AFTERBELL_TOKEN."""
        given = f"{LOOPBACK}:{address}" if str(address).isdigit() else str(address)
        try:
            url = urlsplit(given if "//" in given else "//" + given)
            self.host, port = url.hostname or LOOPBACK, url.port or CONTROL_PORT
            self._connection = http.client.HTTPConnection(self.host, port, timeout=_TIMEOUT)
        except (ValueError, http.client.InvalidURL):
            raise ControlError(0, f"{address!r} is not an address such as {DEFAULT_ADDRESS}") from None
        self.url = f"http://{self.host}:{port}"
        # One that was read from a file often ends in CR or LF.
        token = (os.environ.get("AFTERBELL_TOKEN", "") if token is None else token).strip()
        if not (token.isascii() and token.isprintable()):
            raise ControlError(0, "the control token holds a character that is not printable ASCII")
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._lock = threading.Lock()
        self._used_at = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def call(self, method: str, path: str, body: Json | None = None) -> Json:
        """Any route."""
        data = None if body is None else json.dumps(body, default=str).encode()
        try:
            with self._lock:
                status, text = self._exchange(method, path, data)
            answer: Json = json.loads(text)
        except (OSError, http.client.HTTPException, ValueError) as error:
            self.close()
            cause = getattr(error, "strerror", None) or "that is not its control port"
            raise ControlError(
                0, f"cannot reach a venue at {self.url} ({cause}); is `afterbell serve` running?"
            ) from None
        if status >= 400:
            hint = "; commands read it from AFTERBELL_TOKEN" * (status == 401)
            raise ControlError(status, f"{answer.get('error') or answer.get('failure')}{hint}")
        return answer

    def _exchange(self, method: str, path: str, data: bytes | None) -> tuple[int, bytes]:
        idle = self._connection.sock
        if idle is not None:
            with selectors.DefaultSelector() as selector:
                selector.register(idle, selectors.EVENT_READ)
                if selector.select(0) or time.monotonic() - self._used_at > _REUSE:
                    self.close()
        self._connection.request(method, path, data, self._headers)
        response = self._connection.getresponse()
        text, self._used_at = response.read(), time.monotonic()
        return response.status, text

    def status(self) -> Json:
        return self.call("GET", "/v1/status")

    def clock(self, to: str | None = None, *, by: str | None = None, speed: float | None = None) -> Json:
        return self.call("POST", "/v1/clock", {"to": to, "by": by, "speed": speed})

    def reset(self, settings: Json | None = None) -> Json:
        """A fresh day, with settings such as {"rules.replenish_delay": "1ms"} on top of the venue's own."""
        return self.call("POST", "/v1/reset", {"settings": settings or {}})

    def symbol(self, symbol: str) -> Json:
        return self.call("GET", _path("symbols", symbol))

    def book(self, symbol: str, depth: int | None = None) -> Json:
        """`depth` is the number of prices on each side; by default all."""
        return self.call("GET", _path("symbols", symbol, "book", depth=depth))

    def accounts(self) -> list[Json]:
        """All that are configured, whether or not they have logged in."""
        accounts: list[Json] = self.call("GET", "/v1/accounts")["accounts"]
        return accounts

    def log(self, account: str, after: int = 0, order: str | None = None) -> list[Json]:
        """With `order`, only the entries of that order and of its chain of replaces."""
        path = _path("accounts", account, "log", after=after, order=order)
        entries: list[Json] = self.call("GET", path)["entries"]
        return entries

    def orders(self, account: str, limit: int | None = None) -> Json:
        """Its open orders, by default the oldest 10,000, and its position in each symbol."""
        return self.call("GET", _path("accounts", account, "orders", limit=limit))

    def why(self, account: str, order: str | int) -> Json:
        """An order's story, its place, and what keeps it from trading. `order` is its client's id for it."""
        return self.call("GET", _path("accounts", account, "orders", str(order)))

    def away(
        self,
        symbol: str,
        bid: object = _KEEP,
        ask: object = _KEEP,
        last: object = _KEEP,
        *,
        bid_size: object = _KEEP,
        ask_size: object = _KEEP,
        bid_venue: object = _KEEP,
        ask_venue: object = _KEEP,
        down: object = _KEEP,
    ) -> Json:
        """None clears a value, and one that is left out stays. A new price clears its size and venue."""
        given = {"bid": bid, "ask": ask, "last": last, "down": down}
        given |= {"bid_size": bid_size, "ask_size": ask_size, "bid_venue": bid_venue, "ask_venue": ask_venue}
        body = {name: value for name, value in given.items() if value is not _KEEP}
        return self.call("PUT", _path("symbols", symbol, "away"), body)

    def halt(self, symbol: str, reason: str = "T1") -> Json:
        return self.call("POST", _path("symbols", symbol, "halt"), {"reason": reason})

    def resume(self, symbol: str, after: str = "0") -> Json:
        return self.call("POST", _path("symbols", symbol, "resume"), {"after": after})

    def pause(self, symbol: str, band: str | None = None) -> Json:
        return self.call("POST", _path("symbols", symbol, "pause"), {"band": band})

    def contingency(self, symbol: str) -> Json:
        return self.call("POST", _path("symbols", symbol, "contingency"))

    def short_sale_test(self, symbol: str, on: bool = True) -> Json:
        return self.call("POST", _path("symbols", symbol, "short-sale-test"), {"on": on})

    def break_trade(self, symbol: str, match: int, reason: str = "erroneous") -> Json:
        return self.call("POST", _path("symbols", symbol, "breaks"), {"match": match, "reason": reason})

    def place(self, side: str, quantity: int, symbol: str, price: object = None, **terms: object) -> str:
        """An order from the operator's own account, `_DESK`: a ready counterparty. Returns its id."""
        ticket = {"side": side, "quantity": quantity, "price": None if price is None else str(price), **terms}
        return str(self.call("POST", _path("symbols", symbol, "orders"), ticket)["order"])

    def cancel(self, account: str, order: str, size: int = 0) -> Json:
        return self.call("POST", _path("accounts", account, "cancel"), {"order": order, "size": size})

    def correct(
        self,
        account: str,
        order: str,
        *,
        side: str | None = None,
        price: object = None,
        size: int | None = None,
    ) -> Json:
        """Mend an error in an order for the close, until 15:58. What is left out stays as it is."""
        body = {"order": order, "side": side, "price": None if price is None else str(price), "size": size}
        return self.call("POST", _path("accounts", account, "correct"), body)

    def latency(self, account: str, duration: str) -> Json:
        """Market time from the arrival of each of its requests to its turn, such as "1ms"; "0" is none."""
        return self.call("PUT", _path("accounts", account, "latency"), {"latency": duration})

    def announce(self, message: str, symbol: str = "", **fields: object) -> Json:
        return self.call(
            "POST", "/v1/feed/messages", {"message": message, "symbol": symbol, "fields": fields}
        )

    def cut(self, account: str, after: int = 0, mid_packet: bool = False, lose_request: bool = False) -> Json:
        body = {"after": after, "mid_packet": mid_packet, "lose_request": lose_request}
        return self.call("POST", _path("accounts", account, "cut"), body)

    def send(self, account: str, message: str) -> Json:
        """One of test-request, resend-request, poss-dup and poss-resend for FIX, or debug for Soup."""
        return self.call("POST", _path("accounts", account, "send"), {"message": message})

    def clear_faults(self, account: str) -> Json:
        return self.call("DELETE", _path("accounts", account, "faults"))

    def line_faults(
        self,
        account: str,
        delay: str | None = None,
        fragment: int | None = None,
        withhold_heartbeats: bool | None = None,
    ) -> Json:
        faults = {"delay": delay, "fragment": fragment, "withhold_heartbeats": withhold_heartbeats}
        return self.call("PUT", _path("accounts", account, "faults"), faults)

    def reject_next(self, account: str, code: str) -> Json:
        return self.call("POST", _path("accounts", account, "reject-next"), {"code": code})

    def skip_sequence(self, account: str, count: int = 1) -> Json:
        return self.call("POST", _path("accounts", account, "skip-sequence"), {"count": count})

    def feed_faults(self, drop: float = 0, duplicate: float = 0, reorder: float = 0) -> Json:
        return self.call("PUT", "/v1/feed/faults", {"drop": drop, "duplicate": duplicate, "reorder": reorder})
