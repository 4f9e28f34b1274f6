"""The least that a uvloop server can do: one reply of an Accepted's size for each Soup packet."""

import asyncio

import uvloop

from .traffic import MARK

REPLY = bytes(73)


class Bare(asyncio.Protocol):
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


async def serve():
    server = await asyncio.get_running_loop().create_server(Bare, "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    uvloop.run(serve())
