"""A peer's mistakes and a user's. Ours, such as a value too long for its field, are `ValueError`."""


class ProtocolError(Exception):
    """The peer sent bytes that the protocol does not allow."""


def printable(data: bytes, limit: int = 24) -> str:
    """The start of what a peer sent, safe to put in a log."""
    return repr(data[:limit])[1:] + ("..." if len(data) > limit else "")


class UserError(Exception):
    """It is shown with no traceback. The message names the cause and, where there is one, the way out."""


class Inexpressible(UserError):
    """The protocol has no way to ask for this."""
