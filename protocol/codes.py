"""Code letters that several of Nasdaq's protocols share, by the words that we use for them."""

from typing import Final

SIDES: Final = {"buy": "B", "sell": "S", "short": "T", "short-exempt": "E"}
FIX_SIDES: Final = {"buy": "1", "sell": "2", "short": "5", "short-exempt": "6"}
SIDE_WORDS: Final = {letter: word for word, letter in SIDES.items()}
FIX_SIDE_WORDS: Final = {code: word for word, code in FIX_SIDES.items()}
CROSS_LETTERS: Final = {"opening": "O", "closing": "C", "halt": "H", "etc": "A"}  # ITCH's too
CROSS_WORDS: Final = {letter: word for word, letter in CROSS_LETTERS.items()}
PEG_LETTERS: Final = {"midpoint": "M", "primary": "R", "market": "P", "market-maker": "Q"}

# OUCH 4.2 and RASH give a time in force in seconds. These values have their own meaning.
IOC_SECONDS: Final = 0
ON_OPEN_SECONDS: Final = 99991
ON_CLOSE_SECONDS: Final = 99992
ETC_SECONDS: Final = 99996
MARKET_HOURS_SECONDS: Final = 99998
SYSTEM_HOURS_SECONDS: Final = 99999
FLITE_SECONDS: Final = range(10, 86_400)  # its other values are codes

CANCEL_REASONS: Final = {
    "user": "U",
    "ioc": "I",
    "timeout": "T",
    "supervisory": "S",
    "regulatory": "D",
    "self-match": "Q",
    "system": "Z",
    "collar": "K",
    "halted": "H",
    "open-protection": "X",
    "closed": "E",
    "post-only-away": "F",
    "post-only-book": "G",
    "cross": "C",
    "minimum": "q",
    "disconnect": "L",
    "away-refused": "J",
}
BREAK_REASONS: Final = {"erroneous": "E", "consent": "C", "supervisory": "S", "external": "X"}

# Self-match strategies: for each level, the letter of each of `STRATEGIES`.
STRATEGIES: Final = ("decrement-no-details", "decrement", "cancel-oldest", "cancel-newest", "use-remover")
STRATEGY_LETTERS: Final = {"firm": "YDOWR", "organization": "ydowr", "affiliate": "ZEPXS", "any": "01245"}

# For each kind of reject: OUCH 5.0's code, which is also FIX's ExtendedReasonCode, and then the
# letters of OUCH 4.2, which FLITE shares, of RASH and of FIX.
REJECTS: Final = {
    "cancel-pending": (0x0B, "ROO"),
    "closed": (0x02, "CCC"),
    "cross": (0x14, "RFV"),
    "crossed-market": (0x12, "qqq"),
    "destination": (0x1C, "OWW"),
    "destination-down": (0x02, "OGG"),
    "directed": (0x0F, "OFA"),
    "discretion": (0x0F, "OAA"),
    "display": (0x03, "DDA"),
    "fat-finger": (0x06, "XXX"),
    "firm": (0x0C, "LLL"),
    "frozen": (0x15, "ROO"),
    "halted": (0x07, "HHH"),
    "iso": (0x08, "OFV"),
    "late-price": (0x19, "uXX"),
    "locate": (0x27, "OlY"),
    "midpoint-price": (0x1B, "WXX"),
    "minimum": (0x0D, "NKK"),
    "no-quote": (0x01, "OBB"),
    "no-reference": (0x0E, "oFV"),
    "open-orders": (0x20, "vss"),
    "order-type": (0x0F, "OVV"),
    "other": (0x0F, "OOO"),
    "peg": (0x05, "DEE"),
    "peg-hours": (0x11, "OPP"),
    "price": (0x1D, "XXX"),
    "processing": (0x0A, "OJJ"),
    "quantity": (0x13, "OQQ"),
    "rate": (0x29, "xuu"),
    "resent": (0x0F, "OUU"),
    "reserve": (0x04, "OAD"),
    "retail": (0x1A, "VAA"),
    "routing": (0x16, "ORR"),
    "routing-terms": (0x16, "ONN"),
    "self-match": (0x40, "OOO"),
    "short-sale": (0x23, "bbb"),
    "side": (0x09, "OII"),
    "symbol": (0x17, "SSS"),
    "unsupported": (0x0F, "OAA"),
}


def hexadecimal(reject: int) -> str:
    """As OUCH 5.0's specification prints a reject code."""
    return f"0x{reject:04X}"
