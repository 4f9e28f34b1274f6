"""Bare sockets: binding the venue's ports, with errors that say what to do, and asking the kernel."""

import errno
import fcntl
import select
import socket
import sys
import termios
from contextlib import suppress
from typing import Any, Final

from msgspec import structs

from ...protocol.errors import UserError
from ..config import Config

_DATAGRAM_PORTS: Final = {"rerequest"}
BACKLOG: Final = 1024
_HUNG_UP: Final = getattr(select, "POLLRDHUP", select.POLLHUP)  # only Linux has the first


def bind_all(config: Config) -> dict[str, socket.socket]:
    """All of the ports, or none."""
    bound: dict[str, socket.socket] = {}
    try:
        for name, port in structs.asdict(config.ports).items():
            bound[name] = _bind(name, config.network.host, port)
    except UserError:
        for sock in bound.values():
            sock.close()
        raise
    return bound


def _bind(name: str, host: str, port: int) -> socket.socket:
    stream = name not in _DATAGRAM_PORTS
    sock = socket.socket(socket.AF_INET, socket.SOCK_STREAM if stream else socket.SOCK_DGRAM)
    try:
        sock.setblocking(False)  # noqa: FBT003 - it takes no keyword
        if stream:
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        sock.bind((host, port))
        if stream:
            sock.listen(BACKLOG)
    except OSError as error:
        sock.close()
        if error.errno == errno.EADDRNOTAVAIL:
            raise UserError(
                f"cannot listen on {host}: this machine has no such address; check --host"
            ) from None
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be opened ({error.strerror})"
        raise UserError(
            f"port {port} ({name}) {cause}; choose another with --set ports.{name}=N, or pass --free-ports"
        ) from None
    return sock


def has_hung_up(sock: socket.socket) -> bool:
    """Whether the other end has closed or reset the connection, though its last bytes are unread."""
    poll = select.poll()
    poll.register(sock.fileno(), _HUNG_UP)
    return bool(poll.poll(0))


def undelivered(transport: Any) -> int:
    """Bytes that the other end has not taken. The kernel holds megabytes, and asks for more only rarely."""
    waiting: int = transport.get_write_buffer_size()
    with suppress(OSError, ValueError):  # it has just been closed, or this is not Linux
        queue = fcntl.ioctl(transport.get_extra_info("socket").fileno(), termios.TIOCOUTQ, bytes(4))
        waiting += int.from_bytes(queue, sys.byteorder)
    return waiting
