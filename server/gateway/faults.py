"""Faults of the network, made on demand for one account's connection."""

import asyncio
import random
from collections import deque
from collections.abc import Callable
from typing import Final

_FRAGMENT_GAP: Final = 0.001  # seconds, so that the parts arrive apart


class Faults:
    """An account's faults outlast its connections, except a cut, which happens once."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.clear()

    def clear(self) -> None:
        self.delay = 0.0  # real seconds
        self.fragment = 0  # the most bytes in one write
        self.withhold_heartbeats = False
        self.cut_after: int | None = None  # messages
        self.mid_packet = False
        self.lose_request = False  # the next one, with its connection


class SlowLine:
    """Writes late, or in parts. The connection holds new messages back while anything waits here."""

    def __init__(self, faults: Faults, write: Callable[[bytes], None], emptied: Callable[[], None]) -> None:
        self.waiting: deque[tuple[float, bytes]] = deque()
        self._faults = faults
        self._write = write
        self._emptied = emptied
        self._loop = asyncio.get_running_loop()

    def send(self, data: bytes) -> None:
        if not self.waiting:
            self._loop.call_later(self._faults.delay, self._release)
        self.waiting.append((self._loop.time() + self._faults.delay, data))

    def _release(self) -> None:
        due, data = self.waiting.popleft()
        size = (
            1 + int(self._faults.random.random() * self._faults.fragment)
            if self._faults.fragment
            else len(data)
        )
        if data[size:]:
            self.waiting.appendleft((due, data[size:]))
        self._write(data[:size])
        if self.waiting:
            self._loop.call_later(max(_FRAGMENT_GAP, self.waiting[0][0] - self._loop.time()), self._release)
        else:
            self._emptied()
