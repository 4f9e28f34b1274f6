"""Applying an input to a day. A running venue and the replay of a journal both come through here."""

from ...protocol.notes import Note
from ..errors import ConflictError
from ..ports.base import Port
from ..ports.fix.base import FixSessionPort
from . import commands, operator
from .day import TradingDay


def submit(day: TradingDay, port: Port, messages: list[bytes]) -> None:
    """Raises `ProtocolError` at a message that cannot be read; those before it stand."""
    day.sequencer.inputs += len(messages)
    port.take(messages)


def apply(day: TradingDay, command: commands.SessionEvent | commands.OperatorCommand) -> None:
    """Raises `UserError`, and then has changed nothing."""
    if isinstance(command, commands.SessionEvent):
        _keep_session(day, command)
    else:
        operator.act(day, command)
    day.sequencer.inputs += 1


def _keep_session(day: TradingDay, command: commands.SessionEvent) -> None:
    if command.event == "connected":
        _connect(day, command.account, command.detail)
        return
    port = day.ports[command.account]
    if command.event == "disconnected":
        port.log.note(Note(command.ending, f"disconnected: {command.detail}"))
        port.disconnected()
    elif isinstance(port, FixSessionPort) and command.event == "logout":
        port.session.log_out(command.detail)
    elif isinstance(port, FixSessionPort) and command.event == "resend-request":
        port.session.ask_again(command.detail)
    elif isinstance(port, FixSessionPort) and command.event == "heartbeat":
        port.send_fix("0", "")
    elif isinstance(port, FixSessionPort):
        port.send_test_request(str(port.session.next_out))


def _connect(day: TradingDay, name: str, protocol: str) -> None:
    port = day.ports.get(name)
    if port is None:
        port = day.add_port(name, protocol)
        port.report_events(day.past_events())
    if port.protocol != protocol:
        raise ConflictError(f"{name} trades by {port.protocol} today; an account keeps one protocol a day")
    if port.connected:
        raise ConflictError(f"{name} is already logged in")
    port.connected = True
