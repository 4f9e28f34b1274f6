"""A target for each parser. Each may refuse its input, but only with the error that its caller handles.

With atheris installed, `make fuzz` runs each under coverage guidance, from the samples here.
"""

import os
import sys
import tempfile
import zlib
from contextlib import nullcontext, suppress
from itertools import count
from pathlib import Path

if __name__ == "__main__":
    import atheris

with atheris.instrument_imports(include=["afterbell"]) if __name__ == "__main__" else nullcontext():
    from afterbell.clients import Order
    from afterbell.clients.tools.files import lobster
    from afterbell.clients.tools.files.journal import verify
    from afterbell.clients.tools.files.lobster_table import LobsterTable
    from afterbell.clients.tools.scenarios import reader
    from afterbell.protocol import datagrams, itch
    from afterbell.protocol.captures import capture_writer
    from afterbell.protocol.captures.capture_reader import Reader
    from afterbell.protocol.errors import ProtocolError, UserError
    from afterbell.protocol.fix import codec
    from afterbell.protocol.fix.framing import Framer
    from afterbell.protocol.protocols import PROTOCOLS
    from afterbell.protocol.soup.client import ClientSession, LoginRejected
    from afterbell.protocol.soup.server import ServerSession
    from afterbell.server.config import default_config_text, load_config
    from afterbell.server.history.files import File
    from afterbell.server.plain_text import decode_text
    from afterbell.server.store.records import RecordReader
    from afterbell.server.venue import commands
    from afterbell.server.words.messages import worded

    from . import recordings
    from .rig import Rig, fix_message
    from .wire import login, packet

FOLDER = tempfile.TemporaryDirectory()
STAMPS = count()
CONFIG = load_config()
APART = b"\xfe\xfe"  # between the messages of one input
STORED_DAY = next((Path(__file__).parents[1] / "fixtures" / "format-1").glob("*.journal"))


def as_file(data):
    path = Path(FOLDER.name) / "input"
    path.write_bytes(data)
    os.utime(path, ns=(0, next(STAMPS)))  # what is remembered of a file goes by this
    return path


def soup(data):
    server, client = ServerSession(256, lines_allowed=True), ClientSession("USER1", "secret")
    with suppress(ProtocolError):
        server.receive(data)
        if server.login():
            server.messages(100)
    with suppress(ProtocolError, LoginRejected):
        client.receive(data)


def port(protocol):
    def target(data):
        rig = Rig({"accounts.USER1.other_firms": "FRM2"})
        line = rig.login("USER1", protocol)
        with suppress(ProtocolError):
            for message in data.split(APART):
                if protocol in ("fix", "flite"):
                    message = f"35={message.decode('latin-1')}\x01"  # noqa: PLW2901
                else:
                    worded(protocol, message, outbound=False)
                line.send(message)
        assert not any(engine.market.halt.faulted for engine in rig.day.directory.engines)

    return target


def fix_framing(data):
    framer = Framer(256)
    framer.receive(data)
    with suppress(ProtocolError):
        for message in framer.messages(100):
            codec.describe(message)


def feed(data):
    with suppress(ProtocolError):
        for message in datagrams.unpack(data)[1]:
            itch.decode(message)
    for step in (len(data) or 1, 7):
        with suppress(ProtocolError):
            for batch in Reader(data[at : at + step] for at in range(0, len(data), step)).batches():
                for message in batch.messages:
                    itch.decode(message)


def history(data):
    """Played to its end beside a client's orders, and printed as LOBSTER's table."""
    path = as_file(data)
    with suppress(UserError):
        list(LobsterTable(File(path), "ABC", 2, 0, len, with_gaps=True).rows())
    with suppress(UserError):
        rig = Rig({"history.files": [path], "history.symbols": "ABC", "day.at": "15:59:58"})
        rig.apply(commands.PlaceOrder("ABC", "buy", 100, "10.00", "extended"))
        rig.at("16:00:20")
        rig.swap_for_snapshot()
        rig.at("20:05")
        assert not rig.market("ABC").halt.faulted
        rig.day.close()


def journal(data):
    """As it is, and with sound checksums, so that the decoders behind them are reached."""
    sized = [(len(payload).to_bytes(4), payload) for payload in data.split(APART)]
    sound = b"".join(
        size + zlib.crc32(size).to_bytes(4) + zlib.crc32(payload).to_bytes(4) + payload
        for size, payload in sized
    )
    for body in (data, sound):
        with suppress(UserError):
            list(verify(as_file(b"afterbell journal 1\n" + body)))


def scenario(data):
    with suppress(UserError):
        try:
            text = decode_text(data)
        except ValueError:
            return
        for mirrored in (False, True):
            script = reader.parse(text, "input", CONFIG, mirrored)
            for protocol in PROTOCOLS:
                script.why_skipped(script.steps[-1], protocol)


def config(data):
    with suppress(UserError):
        load_config(as_file(data))


def flow(data):
    with suppress(UserError):
        lobster.read(as_file(data), None, without_orderbook=True)


def requests(protocol):
    dialect, order = (
        PROTOCOLS[protocol].dialect(),
        Order("buy", 300, "ZVZZT", "10.00", display="hidden", minimum=100, trade_now=True),
    )
    messages = [
        dialect.enter("1", order),
        dialect.enter("2", Order("sell", 100, "ZVZZT", "10.00", "on-close")),
    ]
    messages += [dialect.replace("1", order, "3", order)] if protocol != "rash" else []
    messages += [dialect.cancel("3", order, 100, "4")]
    messages += [dialect.cancel_all("5", "ZVZZT", "FRM1")] if protocol in ("ouch", "fix") else []
    return APART.join(message[3:-1] if protocol in ("fix", "flite") else message for message in messages)


def journal_payloads():
    head, _opening_messages, *records = RecordReader(STORED_DAY, "journal").payloads()
    return APART.join([head, *records[:5]])


TARGETS = {
    "soup": (
        soup,
        lambda: [
            login() + packet(b"U", b"abc") + packet(b"O"),
            packet(b"A", b"%30d" % 1) + packet(b"S", b"x"),
        ],
    ),
    **{name: (port(name), lambda name=name: [requests(name)]) for name in PROTOCOLS},
    "fix-framing": (fix_framing, lambda: [fix_message("USER1", 1, "35=A|95=1|96=||108=30|") * 2]),
    "mold": (
        feed,
        lambda: [
            packet := datagrams.pack("DAY", 1, [itch.OrderDelete(1, 0, 2, 3).encode()])[0],
            capture_writer.PCAP_HEADER + capture_writer.pcap_record(packet, 0),
            recordings.pcapng([packet, packet]),
        ],
    ),
    "history": (history, recordings.samples),
    "journal": (journal, lambda: [journal_payloads()]),
    "scenario": (scenario, lambda: [path.read_bytes() for path in reader.find([reader.BUILTIN.parent])]),
    "config": (config, lambda: [default_config_text().encode()]),
    "lobster": (flow, lambda: [b"34200.1,1,7,100,100000,1\n34200.2,4,7,100,100000,1\n"]),
}

if __name__ == "__main__":
    run, samples = TARGETS[sys.argv[1]]
    corpus = Path(FOLDER.name) / "corpus"
    corpus.mkdir()
    for number, sample in enumerate(samples()):
        (corpus / str(number)).write_bytes(sample)
    atheris.Setup(
        [sys.argv[0], str(corpus), f"-artifact_prefix={tempfile.gettempdir()}/", *sys.argv[2:]], run
    )
    atheris.Fuzz()
