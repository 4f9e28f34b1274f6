"""A QuickFIX initiator that enters an order and prints its reports.

pip install quickfix-ssl; afterbell serve; then: python examples/quickfix_initiator.py [PORT]
It keeps its sequence numbers in ./quickfix-store, as the venue keeps its own all day.
"""

import queue
import sys
import time
from pathlib import Path

import quickfix as fix

DICTIONARY = Path(__file__).with_name("afterbell-FIX42.xml")
SETTINGS = """
[DEFAULT]
ConnectionType=initiator
ReconnectInterval=1
StartTime=00:00:00
EndTime=00:00:00
FileStorePath={folder}
FileLogPath={folder}
[SESSION]
BeginString=FIX.4.2
SenderCompID=USER1
TargetCompID=INET
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
HeartBtInt=30
UseDataDictionary=Y
DataDictionary={dictionary}
"""


class Initiator(fix.Application):
    def __init__(self, port: int, folder: Path, dictionary: Path = DICTIONARY) -> None:
        super().__init__()
        self.reports: queue.Queue[dict[str, str]] = queue.Queue(10_000)
        folder.mkdir(exist_ok=True)
        (folder / "settings").write_text(SETTINGS.format(port=port, folder=folder, dictionary=dictionary))
        settings = fix.SessionSettings(str(folder / "settings"))
        self.parts = (fix.FileStoreFactory(settings), settings, fix.FileLogFactory(settings))
        self.engine = fix.SocketInitiator(self, *self.parts)

    def onCreate(self, session):
        self.session = session

    def onLogon(self, session):
        self.reports.put({"35": "A"})

    def fromApp(self, message, session):
        self.reports.put(dict(field.split("=", 1) for field in message.toString().split("\x01")[:-1]))

    def ignore(self, *_):
        """QuickFIX calls these too."""

    onLogout = toAdmin = fromAdmin = toApp = ignore

    def send(self, kind: str, fields: dict[int, object]) -> None:
        message = fix.Message()
        message.getHeader().setField(35, kind)
        for tag, value in fields.items():
            message.setField(tag, str(value))
        fix.Session.sendToTarget(message, self.session)


if __name__ == "__main__":
    client = Initiator(int(sys.argv[1]) if sys.argv[1:] else 15003, Path("quickfix-store"))
    client.engine.start()
    try:
        client.reports.get(timeout=10)
        client.send(
            "D", {11: time.time_ns(), 21: 1, 55: "ZVZZT", 54: 1, 38: 1000, 40: 2, 44: "10.00", 111: 100}
        )
        print(client.reports.get(timeout=10))
    finally:
        client.engine.stop()
