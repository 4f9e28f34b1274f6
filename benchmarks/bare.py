"""The least that a uvloop server can do. The argument names one of `SERVERS`."""

import asyncio
import os
import socket
import sys
import tempfile

import uvloop

from afterbell.protocol import ouch50
from afterbell.protocol.layout import layout_of
from afterbell.protocol.soup.framing import sequenced
from afterbell.protocol.soup.server import ServerSession

from .traffic import MARK

REPLY = bytes(73)


class Bare(asyncio.Protocol):
    """One reply of an Accepted's size for each Soup packet."""

    def connection_made(self, transport):
        self.transport, self.rest = transport, b""

    def data_received(self, data):
        data, start, count = self.rest + data, 0, 0
        while start + 2 <= len(data) and (end := start + 2 + (data[start] << 8 | data[start + 1])) <= len(
            data
        ):
            start, count = end, count + 1
        self.rest = data[start:]
        self.transport.write(REPLY * count + (MARK if MARK in data[max(0, start - 50) : start] else b""))


class Storing(Bare):
    """With the two system calls that a venue adds for each read: a write to its journal, and a datagram."""

    def connection_made(self, transport):
        super().connection_made(transport)
        self.journal = tempfile.TemporaryFile()  # noqa: SIM115
        self.feed, self.sink = socket.socket(type=socket.SOCK_DGRAM), socket.socket(type=socket.SOCK_DGRAM)
        self.sink.bind(("127.0.0.1", 0))
        self.address = self.sink.getsockname()

    def data_received(self, data):
        os.write(self.journal.fileno(), data + REPLY)
        super().data_received(data)
        self.feed.sendto(REPLY, self.address)


class Answering(asyncio.Protocol):
    """Enough OUCH 5.0 for `afterbell load`: a login, and an Accepted that has each order's UserRefNum."""

    def connection_made(self, transport):
        self.transport, self.session, self.logged_in = (
            transport,
            ServerSession(8192, lines_allowed=False),
            False,
        )
        layout = layout_of(ouch50.Accepted)
        accepted, place = ouch50.Accepted.TYPE.ljust(layout.size + 2, b"\0"), layout.span("user_ref_num")
        self.head, self.tail = sequenced(accepted)[: place.start - len(accepted)], accepted[place.stop :]
        self.number = layout_of(ouch50.EnterOrder).span("user_ref_num")

    def data_received(self, data):
        self.session.receive(data)
        if not self.logged_in and self.session.login():
            self.logged_in = True
            self.transport.write(self.session.accept("BARE", 1))
        orders = self.session.messages(len(data))
        self.transport.write(b"".join([self.head + order[self.number] + self.tail for order in orders]))
        if self.session.logged_out:
            self.transport.close()


SERVERS = {"bare": Bare, "storing": Storing, "answering": Answering}


async def serve():
    server = await asyncio.get_running_loop().create_server(SERVERS[sys.argv[1]], "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    uvloop.run(serve())
