"""The order client."""

import asyncio
from collections import deque
from contextlib import suppress
from typing import Any, Final, Self, TypeVar

from msgspec import structs

from ...protocol import ouch50
from ...protocol.defaults import DEFAULT_ACCOUNT, DEFAULT_PASSWORD, LOOPBACK
from ...protocol.orders import events
from ...protocol.orders.events import Event
from ...protocol.orders.order import PLAIN, Order, Side
from ...protocol.protocols import PROTOCOLS
from ...protocol.soup.client import ClientSession
from ..control import Control, Json
from ..errors import ControlError, SessionError
from ..link import Link, SoupLink
from .fix_link import FixLink
from .verbatim import Verbatim

MAX_UNREAD: Final = 100_000  # events; past that, the client stops reading its socket
_LOGOUT_WAIT: Final = 1.0
_POLL: Final = 0.001  # seconds
_MAY_FINISH: Final = {*events.ANSWERS, events.Executed, events.Canceled, events.Modified}
E = TypeVar("E", bound=Event)


class OrderClient:
    """One account's session, in any of the five protocols. Use it with `async with`.

    It starts from the present: what the account was sent earlier in the day is not replayed. After a
    lost connection it tries for `patience` seconds to resume, with no event lost and no order doubled.
    With `control` it can also log in where the account has a latency and the clock stands still.
    """

    def __init__(
        self,
        protocol: str = "ouch",
        *,
        host: str = LOOPBACK,
        port: int | None = None,
        account: str = DEFAULT_ACCOUNT,
        password: str = DEFAULT_PASSWORD,
        patience: float = 30,
        control: Control | None = None,
    ) -> None:
        if protocol not in PROTOCOLS:
            raise ValueError(f"protocol {protocol!r} is not one of {', '.join(PROTOCOLS)}")
        self.protocol = protocol
        self.account = account.upper()
        self._kind = PROTOCOLS[protocol]
        self._dialect = self._kind.dialect()
        self.open = self._dialect.tracker.open  # shares by id, as far as the events received so far say
        self._settings = (host, self._kind.port if port is None else port, patience)
        self._password = password
        self._control = control
        self._orders: dict[str, Order] = {}  # until they are finished
        self._unread: deque[Event] = deque()
        self._changed = asyncio.Event()
        self._prefix = ""
        self._count = 0
        self._link: Link
        self._task: asyncio.Task[None]

    async def __aenter__(self) -> Self:
        """Raises `SessionError`."""
        if self._kind.is_fix:
            self._link = FixLink(*self._settings, self.account, self._password)
        else:
            self._link = SoupLink(*self._settings, ClientSession(self.account, self._password, 0))
        self._task = asyncio.create_task(self._link.run(self._deliver))
        self._task.add_done_callback(lambda _: self._changed.set())
        try:
            while not self._link.logins:
                await self._wait()
            await self._choose_ids()
        except BaseException:
            await self.__aexit__()
            raise
        return self

    async def _choose_ids(self) -> None:
        """They must not repeat any of the day's, and every earlier order has moved the sequence on.

        One that is still in flight has not, and an Account Query would wait for its turn. The status knows.
        """
        # A FIX Logon moves the sequence on.
        state = {} if self._kind.is_fix else await self._state()
        in_flight = state.get("in_flight", 0)
        if not self._kind.is_numbered:
            head = f"F{state['delayed']}" if in_flight else str(self._link.position)
            self._prefix = head + ("N" if self._kind.is_lite else "-")  # FLITE takes no hyphen
        elif in_flight or state.get("latency", "0s") != "0s":
            self._count = state["next_user_ref_num"] - 1
        else:
            self._count = await self._query_next_number() - 1

    async def _state(self) -> Json:
        """The account's part of the venue's status, if we can ask for it."""
        if self._control is None:
            return {}
        state: Json = (await asyncio.to_thread(self._control.status))["accounts"].get(self.account, {})
        return state

    async def _query_next_number(self) -> int:
        self._link.send(ouch50.AccountQuery().encode(), "query")
        try:
            while "next_user_ref_num" not in (answer := (await self.wait_for(events.Notice)).message):
                pass
        except TimeoutError:
            raise SessionError(
                f"the Account Query got no answer; if {self.account} has a latency, let the clock run "
                "or give the client `control`"
            ) from None
        self._link.confirm("query")
        return int(str(answer["next_user_ref_num"]))

    async def __aexit__(self, *_: object) -> None:
        if self._link.live.is_set():  # wait for the venue, so that the account is free when this returns
            self._link.log_out()
            self._unread.clear()
            self._changed.set()
            with suppress(TimeoutError, SessionError):
                async with asyncio.timeout(_LOGOUT_WAIT):
                    await self._link.closed()
        self._task.cancel()
        await asyncio.gather(self._task, return_exceptions=True)

    def enter(self, order: Order) -> str:
        """Returns its id. Raises `Inexpressible`, or `ValueError` if a value does not fit its field."""
        name = self._new_id()
        self._send(self._dialect.enter(name, order), name)
        self._orders[name] = order
        return name

    def replace(self, name: str, order: Order) -> str:
        """Returns the new id. The quantity covers the chain, so earlier fills count against it."""
        new_name = self._new_id()
        self._send(self._dialect.replace(name, self._orders.get(name, order), new_name, order), new_name)
        self._orders[new_name] = order
        return new_name

    def cancel(self, name: str, size: int = 0, *, order: Order | None = None) -> None:
        """Cut it to `size` shares in all. FIX needs `order` for one that this client does not have open."""
        order = self._orders.get(name, order)
        if order is None and self._kind.is_fix:
            raise ValueError(f"order {name} is not open here, and a FIX cancel needs its terms")
        request = self._new_id() if self._kind.is_fix else ""
        for message in self._dialect.cancels(name, order or PLAIN, size, request):
            self._send(message, f"cancel {name} {size}")
        if size and name in self._orders and size < self._orders[name].quantity:
            self._orders[name] = structs.replace(self._orders[name], quantity=size)

    def modify(self, name: str, side: Side, quantity: int) -> None:
        """OUCH only: re-mark a sale or cut its size, keeping its place."""
        self._send(self._dialect.modify(name, side, quantity), f"modify {name} {self._link.submitted}")

    def cancel_all(self, symbol: str = "", firm: str = "") -> None:
        """OUCH 5.0's Mass Cancel, or FIX's purge, which needs `firm`."""
        request = self._new_id()
        self._send(self._dialect.cancel_all(request, symbol, firm), request)

    def send_verbatim(self, request: Verbatim, target: str = "", order: Order | None = None) -> str:
        """A request field by field, for the order `target`. With `order`, it makes one. Returns its id."""
        name = self._new_id()
        self._send(request.encode(self.protocol, name, target), name)
        if order is not None and target:
            self._dialect.tracker.note_replace(target, name)
        if order is not None:
            self._orders[name] = order
        return name

    def side_of(self, name: str) -> Side | None:
        """Of an open order, which may have been re-marked."""
        return self._orders[name].side if name in self._orders else None

    async def next(self) -> Event:
        """Raises `SessionError` once the session is over."""
        while not self._unread:
            await self._wait()
        if len(self._unread) == MAX_UNREAD:
            self._changed.set()
        return self._unread.popleft()

    async def wait_for(self, kind: type[E], name: str | None = None, timeout: float = 10) -> E:
        """The next event of a kind, for one order if `name` is given. Those before it are discarded."""
        event: Event | None = None
        try:
            async with asyncio.timeout(timeout):
                while True:
                    event = (
                        self._unread.popleft() if 0 < len(self._unread) < MAX_UNREAD else await self.next()
                    )
                    if isinstance(event, kind) and name in (None, event.id):
                        return event
        except TimeoutError:
            why = f"no {kind.__name__} came in {timeout:g} s; the last event was {event}"
        with suppress(ControlError):
            if turn := (await self._state()).get("next_turn"):
                why += f"; a request is in flight until the market clock reaches {turn}"
        raise TimeoutError(why)

    async def catch_up(self) -> None:
        """Wait until the venue has read what we sent, and we have its replies so far. It needs `control`."""
        if self._control is None:
            raise ValueError("catch_up needs the venue's status; give the client `control`")
        while not self.is_level_with(await asyncio.to_thread(self._control.status)):  # noqa: ASYNC110
            await asyncio.sleep(_POLL)

    def take(self) -> list[Event]:
        """All the events that have arrived, without waiting. Raises `SessionError` if none can come."""
        if not self._unread and self._task.done():
            self._task.result()
        taken = list(self._unread)
        self._unread.clear()
        self._changed.set()
        return taken

    def is_level_with(self, status: dict[str, Any]) -> bool:
        """Whether, at that status, the venue had read all that it could, and we have all its replies."""
        if self._task.done():
            self._task.result()
            return True
        account, link = status["accounts"].get(self.account), self._link
        if account is None or not account["connected"] or not link.live.is_set():
            return False
        all_read = account["received"] == link.submitted or account["backed_up"]
        return bool(all_read and account["sent"] < link.position)

    def reconnect(self) -> None:
        """Drop the connection, as a network fault would."""
        self._link.drop()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Event:
        try:
            return await self.next()
        except SessionError:
            if self._link.over:
                raise StopAsyncIteration from None
            raise

    def _new_id(self) -> str:
        self._count += 1
        return f"{self._prefix}{self._count}"

    def _require_session(self) -> None:
        if self._task.done():
            self._task.result()
            raise SessionError("the venue has ended the session: it was stopped or reset, or its day is over")

    def _send(self, message: bytes, name: str) -> None:
        self._require_session()
        self._link.send(message, name)

    async def _wait(self) -> None:
        self._require_session()
        self._changed.clear()
        await self._changed.wait()

    async def _deliver(self, messages: list[bytes]) -> None:
        for message in messages:
            for event in self._dialect.tracker.read(message):
                self._track(event)
                self._unread.append(event)
        self._changed.set()
        while len(self._unread) >= MAX_UNREAD:
            await self._wait()

    def _track(self, event: Event) -> None:
        """What need not be sent again, and the terms that later requests must repeat."""
        name, kind = event.id, type(event)
        if kind in events.ANSWERS:
            self._link.confirm(name)
        if type(event) is events.Replaced:
            self._orders.pop(event.previous, None)
        elif type(event) is events.Modified and name in self._orders:
            self._orders[name] = structs.replace(self._orders[name], side=event.side)
        if name not in self.open and kind in _MAY_FINISH:
            self._orders.pop(name, None)
            self._link.forget(f"cancel {name} 0")
