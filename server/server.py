"""Starting and stopping the whole venue."""

import asyncio
import resource
import signal
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Final

import uvloop

from ..protocol.errors import UserError
from .collector import collect_if_due, hold_off_full_collections
from .config import Config
from .control.connections import ControlConnections
from .control.routes import ControlApi
from .gateway.gateway import Gateway
from .gateway.publisher import MoldPublisher
from .gateway.sockets import bind_all
from .logs import configure_logging, log
from .running_venue import RunningVenue
from .store.store import Store

_OWN_FILES: Final = 32


@asynccontextmanager
async def running(config: Config, hurry: asyncio.Event) -> AsyncIterator[dict[str, int]]:
    """A venue on the current event loop. Yields its ports; raises `UserError` if it cannot start.

    As it stops it waits for slow readers, until `hurry` is set.
    """
    async with AsyncExitStack() as stack:
        sockets = {name: stack.enter_context(sock) for name, sock in bind_all(config).items()}
        ports = {name: sock.getsockname()[1] for name, sock in sockets.items()}
        store = Store(config) if config.storage.data_dir else None
        if store is not None:
            stack.callback(store.close)
        venue = RunningVenue(config, store)
        stack.callback(venue.close)
        venue.day_starting.append(collect_if_due)
        publisher = MoldPublisher(venue, sockets["rerequest"])
        stack.callback(publisher.stop)
        gateway = Gateway(venue)
        stack.push_async_callback(gateway.stop, hurry)
        await gateway.listen(sockets)
        if store is None:  # a stored day goes on after a restart, so its sessions do not end
            stack.callback(venue.end_day)
        control = ControlConnections(venue)
        application = ControlApi(gateway, publisher, ports).application()
        await stack.enter_async_context(control.serving(application, sockets["http"]))
        yield ports


def serve(config: Config, ready: Callable[[dict[str, int]], None]) -> None:
    """Run until SIGINT, SIGTERM or SIGHUP. `ready` gets the ports once all are listening."""
    configure_logging()
    hold_off_full_collections()
    _allow_many_files()
    uvloop.run(_serve(config, ready))


def _allow_many_files() -> None:
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (min(hard, 65_536) if hard > 0 else 10_240, hard))
    limit, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 < limit < _OWN_FILES:  # the event loop would abort
        raise UserError(
            f"a venue needs {_OWN_FILES} file descriptors, and one for each client; `ulimit -n` is {limit}"
        )


async def _serve(config: Config, ready: Callable[[dict[str, int]], None]) -> None:
    stop, hurry = asyncio.Event(), asyncio.Event()
    under_nohup = signal.getsignal(signal.SIGHUP) is signal.SIG_IGN

    def on_signal() -> None:
        (hurry if stop.is_set() else stop).set()

    def stop_on_signals() -> None:
        for signum in (signal.SIGINT, signal.SIGTERM, *([] if under_nohup else [signal.SIGHUP])):
            asyncio.get_running_loop().add_signal_handler(signum, on_signal)

    if config.history.files:  # reading up to the start can take minutes, and a handler would wait for that
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    else:
        stop_on_signals()
    async with running(config, hurry) as ports:
        stop_on_signals()
        log.info("listening", host=config.network.host, edition=config.rules.edition, **ports)
        ready(ports)
        await stop.wait()
    log.info("stopped")
