"""What a venue says in an account's log. Programs go by a note's kind, and people by its text."""

from enum import StrEnum


class Kind(StrEnum):
    LOGGED_IN = "logged-in"
    LOGIN_REFUSED = "login-refused"
    LOGIN_BEYOND = "login-beyond"  # at a number that the stream has yet to reach
    LOGGED_OUT = "logged-out"  # these four end a connection
    CUT = "cut"
    WRONG_NUMBER = "wrong-number"
    DISCONNECTED = "disconnected"
    GARBLED = "garbled"  # these six are of FIX's session layer
    GAP = "gap"
    RESEND_FAILED = "resend-failed"
    DUPLICATE = "duplicate"
    SESSION_REJECT = "session-reject"
    CLIENT_REJECT = "client-reject"
    IGNORED = "ignored"  # a request that takes an id has got no answer
    CHANGE_IGNORED = "change-ignored"  # any other
    ORDER = "order"  # what has become of an order, where its protocol has no message for that
    OPERATOR = "operator"  # these four are an operator's doing
    CUT_BEFORE = "cut-before"
    LOST = "lost"
    SKIPPED = "skipped"


class Note:
    def __init__(self, kind: Kind, why: str, order: str = "", sequence: int = 0) -> None:
        self.kind = kind
        self.why = why
        self.order = order  # its id, if it is about one
        self.sequence = sequence  # the number of a message, if it is about one

    def __str__(self) -> str:
        return f"order {self.order}: {self.why}" if self.order else self.why
