"""A message as every command and report shows it: its time, its way, and a line in words."""

import re
from collections.abc import Mapping
from typing import Any, Final, NamedTuple

from ..protocol.notes import Kind
from .terminal import fold, one_line

ARROWS: Final = {"in": "->", "out": "<-", "note": "  "}
_OF_A_LOGIN: Final = ("Logon", "AccountQuery", "AccountQueryResponse")
_ROUTINE: Final = ("SystemEvent", "TradingSessionStatus", "Heartbeat")
_RAW_INDENT: Final = "    "
_HEX_GROUP: Final = 4  # bytes


class Logged(NamedTuple):
    lead: str
    text: str
    entry: Mapping[str, Any]
    account: str

    def naming(self, name: str) -> "Logged":
        """With a scenario's name for that order."""
        return self._replace(text=self.text.replace(": ", f" ({name}): ", 1)) if name else self

    def show(self, *, raw: bool = False, indent: str = "", width: int = 0) -> str:
        line = fold(self.text, indent + self.lead, width)
        return "\n".join([line, *(self.raw(indent + _RAW_INDENT, width) if raw else [])])

    def raw(self, indent: str = "", width: int = 0) -> list[str]:
        """Empty for a note, which is no message."""
        entry = self.entry
        return raw_lines(entry["raw"], bytes.fromhex(entry["hex"]), indent, width) if entry["raw"] else []


def logged(entry: Mapping[str, Any], account: str = "") -> Logged:
    """Of an entry in an account's log. Give `account` where it stands among those of others."""
    who = f" {account:<6}" if account else ""
    time = re.sub(r"(000)+$", "", entry["time"])  # to the millisecond or the microsecond, if that is exact
    lead = f"{time}{who} {ARROWS[entry['direction']]} "
    return Logged(lead, one_line(entry["line"]), entry, account)


def raw_lines(pairs: list[str], data: bytes, indent: str = _RAW_INDENT, width: int = 0) -> list[str]:
    fields = fold(one_line(" ".join(pairs)), f"{indent}fields: ", width)
    if not data.startswith(b"8="):
        return [fields, fold(data.hex(" ", -_HEX_GROUP), f"{indent}bytes:  ", width)]
    # FIX is text. It is folded after a field, at a space that is then taken out again.
    text = "".join(chr(byte) if byte == 1 or 32 < byte < 127 else f"\\x{byte:02x}" for byte in data)
    folded = fold(text.replace("|", "\\x7c").replace("\x01", "| ").rstrip(), f"{indent}bytes:  ", width)
    return [fields, re.sub(r"\| (?=\S)", "|", folded)]


def is_routine(entry: Mapping[str, Any]) -> bool:
    """A heartbeat that nobody asked for, or the start or the end of the day."""
    message = entry["message"] or {}
    return message.get("type") in _ROUTINE and "test_req_id" not in message and not entry["reason"]


def is_of_a_login(entry: Mapping[str, Any]) -> bool:
    """What every login that succeeds leaves in the log."""
    if entry["message"] is None:
        return bool(entry["kind"] == Kind.LOGGED_IN)
    return is_routine(entry) or (entry["message"]["type"] in _OF_A_LOGIN and not entry["reason"])
