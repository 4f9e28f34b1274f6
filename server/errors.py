"""Mistakes of the person running the venue. Each is shown as its message, never as a traceback."""


class UserError(Exception):
    """The message names the cause and, where there is one, the way out."""


class NotFoundError(UserError):
    """An operator command named something that does not exist."""


class ConflictError(UserError):
    """An operator command does not fit the state of the market. Nothing was changed."""
