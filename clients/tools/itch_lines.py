"""In words, the ITCH messages that have no event of their own, and the reasons of a trading action."""

from typing import Final

from ...engine.model.prices import dollars
from ...engine.model.times import SECOND, time_of_day
from ...protocol import itch
from ...protocol.meanings import in_words

REASONS: Final = {
    "T1": "news pending",
    "T2": "news released",
    "T3": "news and resumption times",
    "T5": "single-stock pause",
    "T6": "extraordinary activity",
    "T7": "pause, quotation only",
    "T8": "ETF halt",
    "T12": "information requested",
    "H4": "non-compliance",
    "H9": "filings not current",
    "H10": "SEC suspension",
    "H11": "regulatory concern",
    "O1": "operations halt",
    "LUDP": "volatility pause",
    "LUDS": "volatility pause in a straddle",
    **{f"MWC{level}": f"circuit breaker, level {level}" for level in "123"},
    "MWC0": "circuit breaker of the day before",
    "MWCQ": "circuit breaker resumption",
    "IPO1": "IPO not yet trading",
    "IPOQ": "IPO released for quoting",
    "IPOE": "IPO window extended",
    "M1": "corporate action",
    "M2": "no quotation",
}
_EVENTS: Final = {
    "O": "start of messages",
    "S": "start of System Hours",
    "Q": "start of Market Hours",
    "M": "end of Market Hours",
    "E": "end of System Hours",
    "C": "end of messages",
}
_LISTINGS: Final = {
    **dict.fromkeys("QGS", "Nasdaq"),
    "N": "NYSE",
    "A": "NYSE American",
    "P": "NYSE Arca",
    "M": "NYSE Texas",
    "Z": "Cboe BZX",
    "V": "IEX",
}
_PRICE_TESTS: Final = {"0": "off", "1": "on from today", "2": "still on"}
_PARTICIPANTS: Final = {"A": "active", "E": "excused", "W": "withdrawn", "S": "suspended", "D": "deleted"}
_RELEASES: Final = {"A": "expected", "C": "called off"}
_MARKETS: Final = {"Q": "Nasdaq", "B": "BX", "X": "PSX"}
_ACTIONS: Final = {"H": "halted", "T": "resumed"}
_RETAIL: Final = {"B": "buyers", "S": "sellers", "A": "both sides", "N": "none"}
_ELIGIBLE: Final = {"Y": "may open", "N": "may not open"}
_LEVEL_UNITS: Final = 10_000  # in $0.0001, as a circuit breaker's level has eight decimals


def itch_line(message: itch.ItchMessage) -> str:
    match message:
        case itch.SystemEvent():
            return in_words(message.event_code, _EVENTS, "system event")
        case itch.StockDirectory():
            listing = in_words(message.market_category, _LISTINGS, "category")
            return f"directory {message.stock} round-lot={message.round_lot_size}, {listing}"
        case itch.RegShoRestriction():
            return f"short sale test {message.stock}, {in_words(message.action, _PRICE_TESTS)}"
        case itch.MarketParticipantPosition():
            state = in_words(message.participant_state, _PARTICIPANTS, "state")
            return f"participant {message.mpid} in {message.stock}, {state}"
        case itch.MwcbDeclineLevel():
            levels = (message.level_1, message.level_2, message.level_3)
            return "circuit breakers at " + ", ".join(dollars(level // _LEVEL_UNITS) for level in levels)
        case itch.MwcbStatus():
            return f"circuit breaker breached at level {message.breached_level}"
        case itch.IpoQuotingPeriodUpdate():
            release = f"{time_of_day(message.release_time * SECOND)} @ {dollars(message.ipo_price)}"
            return f"IPO {message.stock} {release}, {in_words(message.release_qualifier, _RELEASES)}"
        case itch.LuldAuctionCollar():
            collar = f"{dollars(message.lower_price)} to {dollars(message.upper_price)}"
            around = f"around {dollars(message.reference_price)}"
            return f"collar {message.stock} {collar} {around} extension={message.extension}"
        case itch.OperationalHalt():
            market = in_words(message.market_code, _MARKETS, "market")
            return f"operational halt {message.stock}, {in_words(message.action, _ACTIONS)} on {market}"
        case itch.RetailPriceImprovement():
            return f"retail interest {message.stock}, {in_words(message.interest_flag, _RETAIL)}"
    assert isinstance(message, itch.DirectListing), "every other type has an event"
    near, eligible = dollars(message.near_execution_price), in_words(message.open_eligibility, _ELIGIBLE)
    return f"direct listing {message.stock} near={near}, {eligible}"
