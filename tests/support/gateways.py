"""A venue's gateway in the test's own process, so that the test can tell it the time."""

import asyncio
from contextlib import asynccontextmanager

from afterbell.server.config import load_config
from afterbell.server.gateway.gateway import Gateway
from afterbell.server.gateway.sockets import bind_all
from afterbell.server.running_venue import RunningVenue

from .reserved_ports import FREE_PORTS


@asynccontextmanager
async def listening(settings):
    """Yields the gateway, and its sockets by protocol."""
    config = load_config(None, {"day.speed": 0, **FREE_PORTS, **settings})
    sockets, gateway = bind_all(config), Gateway(RunningVenue(config, None))
    gateway.roster.on_connect = lambda: None  # so it never ticks by the real clock
    await gateway.listen(sockets)
    try:
        yield gateway, sockets
    finally:
        hurry = asyncio.Event()
        hurry.set()
        await gateway.stop(hurry)
        gateway.venue.close()
        for sock in sockets.values():
            sock.close()


async def until(condition):
    while not condition():  # noqa: ASYNC110
        await asyncio.sleep(0)
