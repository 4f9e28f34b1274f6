"""What a client can raise. Each message names the cause."""

from ..protocol.errors import UserError


class SessionError(UserError):
    """A connection could not be made, was refused, or is over for good."""


class LineLost(SessionError):
    """Another connection may do better."""


class ControlError(UserError):
    """The control API refused a call, or could not be reached (`status` is then 0)."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
