"""The peer's mistakes. Ours, such as a value too long for its field, are `ValueError`."""


class ProtocolError(Exception):
    """The peer sent bytes that the protocol does not allow."""


def printable(data: bytes, limit: int = 24) -> str:
    """The start of what a peer sent, safe to put in a log."""
    return repr(data[:limit])[1:] + ("..." if len(data) > limit else "")
