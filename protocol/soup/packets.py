"""Soup's packets, without their framing: a type byte, then the payload."""

from typing import Annotated, Final

from ..fields import Char, loose_alpha, loose_numeric
from ..layout import Message

DEBUG: Final = 0x2B  # +
LOGIN_REQUEST: Final = 0x4C  # L
UNSEQUENCED: Final = 0x55  # U
CLIENT_HEARTBEAT: Final = 0x52  # R
LOGOUT: Final = 0x4F  # O
LOGIN_ACCEPTED: Final = 0x41  # A
LOGIN_REJECTED: Final = 0x4A  # J
SEQUENCED: Final = 0x53  # S
SERVER_HEARTBEAT: Final = 0x48  # H
END_OF_SESSION: Final = 0x5A  # Z

NOT_AUTHORIZED: Final = "A"
SESSION_NOT_AVAILABLE: Final = "S"
HEARTBEAT_SECONDS: Final = 1.0
PASSWORD_WIDTH: Final = 10

Session = Annotated[str, loose_alpha(10, bytes.rjust)]


class Login(Message, frozen=True):
    TYPE = b"L"
    username: Annotated[str, loose_alpha(6, bytes.ljust)]
    password: Annotated[str, loose_alpha(PASSWORD_WIDTH, bytes.ljust)]
    requested_session: Session


class LoginRequest(Login, frozen=True):
    requested_sequence: Annotated[int, loose_numeric(20)]


class LoginRequestWithTimeout(LoginRequest, frozen=True):
    """SoupBinTCP 4.10."""

    heartbeat_timeout_ms: Annotated[int, loose_numeric(5)]


class LineLoginRequest(Login, frozen=True):
    requested_sequence: Annotated[int, loose_numeric(10)]


class LoginAccepted(Message, frozen=True):
    TYPE = b"A"
    session: Session
    sequence: Annotated[int, loose_numeric(20)]


class LineLoginAccepted(Message, frozen=True):
    TYPE = b"A"
    session: Session
    sequence: Annotated[int, loose_numeric(10)]


class LoginRejected(Message, frozen=True):
    TYPE = b"J"
    reason: Char
