"""TotalView-ITCH 5.0. Prices are in $0.0001 and timestamps in nanoseconds since midnight Eastern."""

from typing import Annotated, Final

from ..fields import U16, U32, U48, U64, Alpha2, Alpha4, Alpha8, Char, loose_numeric
from ..layout import Codec, Message, family

# afterbell's own marks, in the Tracking Number, which other parsers ignore.
MARK_REPLENISHED: Final = 1
MARK_REPLENISHED_REPRICED: Final = 2
MARK_ETC: Final = 3
# Our circuit breakers lie 7%, 13% and 20% under a made-up index level. They tell our feed from any other.
OUR_DECLINE_LEVELS: Final = (4650 * 10**8, 4350 * 10**8, 4000 * 10**8)
NASDAQ_TIERS: Final = {"global-select": "Q", "global": "G", "capital": "S"}
MARKET_CATEGORIES: Final = {
    "nasdaq": "Q",
    "nyse": "N",
    "american": "A",
    "arca": "P",
    "cboe": "Z",
    "iex": "V",
    "texas": "M",
}


class ItchMessage(Message, frozen=True):
    stock_locate: U16
    tracking_number: U16
    timestamp: U48


class SystemEvent(ItchMessage, frozen=True):
    TYPE = b"S"
    event_code: Char


class StockDirectory(ItchMessage, frozen=True):
    TYPE = b"R"
    stock: Alpha8
    market_category: Char
    financial_status: Char
    round_lot_size: U32
    round_lots_only: Char
    issue_classification: Char
    issue_sub_type: Alpha2
    authenticity: Char
    short_sale_threshold: Char
    ipo_flag: Char
    luld_tier: Char
    etp_flag: Char
    etp_leverage_factor: U32
    inverse: Char


class StockTradingAction(ItchMessage, frozen=True):
    TYPE = b"H"
    stock: Alpha8
    trading_state: Char
    reserved: Char
    reason: Alpha4


class RegShoRestriction(ItchMessage, frozen=True):
    TYPE = b"Y"
    stock: Alpha8
    action: Char


class MarketParticipantPosition(ItchMessage, frozen=True):
    TYPE = b"L"
    mpid: Alpha4
    stock: Alpha8
    primary_market_maker: Char
    market_maker_mode: Char
    participant_state: Char


class MwcbDeclineLevel(ItchMessage, frozen=True):
    TYPE = b"V"
    level_1: U64  # these three have eight decimals
    level_2: U64
    level_3: U64


class MwcbStatus(ItchMessage, frozen=True):
    TYPE = b"W"
    breached_level: Char


class IpoQuotingPeriodUpdate(ItchMessage, frozen=True):
    TYPE = b"K"
    stock: Alpha8
    release_time: U32  # seconds since midnight
    release_qualifier: Char
    ipo_price: U32


class LuldAuctionCollar(ItchMessage, frozen=True):
    TYPE = b"J"
    stock: Alpha8
    reference_price: U32
    upper_price: U32
    lower_price: U32
    extension: U32


class OperationalHalt(ItchMessage, frozen=True):
    TYPE = b"h"
    stock: Alpha8
    market_code: Char
    action: Char


class AddOrder(ItchMessage, frozen=True):
    TYPE = b"A"
    reference: U64
    side: Char
    shares: U32
    stock: Alpha8
    price: U32


class AddOrderWithMpid(ItchMessage, frozen=True):
    TYPE = b"F"
    reference: U64
    side: Char
    shares: U32
    stock: Alpha8
    price: U32
    attribution: Alpha4


class OrderExecuted(ItchMessage, frozen=True):
    TYPE = b"E"
    reference: U64
    shares: U32
    match_number: U64


class OrderExecutedWithPrice(ItchMessage, frozen=True):
    TYPE = b"C"
    reference: U64
    shares: U32
    match_number: U64
    printable: Char
    price: U32


class OrderCancel(ItchMessage, frozen=True):
    TYPE = b"X"
    reference: U64
    shares: U32  # taken off


class OrderDelete(ItchMessage, frozen=True):
    TYPE = b"D"
    reference: U64


class OrderReplace(ItchMessage, frozen=True):
    TYPE = b"U"
    original_reference: U64
    reference: U64
    shares: U32
    price: U32


class Trade(ItchMessage, frozen=True):
    TYPE = b"P"
    reference: U64
    side: Char
    shares: U32
    stock: Alpha8
    price: U32
    match_number: U64


class CrossTrade(ItchMessage, frozen=True):
    TYPE = b"Q"
    shares: U64
    stock: Alpha8
    price: U32
    match_number: U64
    cross_type: Char


class BrokenTrade(ItchMessage, frozen=True):
    TYPE = b"B"
    match_number: U64


class NetOrderImbalance(ItchMessage, frozen=True):
    TYPE = b"I"
    paired_shares: U64
    imbalance_shares: U64
    imbalance_direction: Char
    stock: Alpha8
    far_price: U32
    near_price: U32
    reference_price: U32
    cross_type: Char
    price_variation: Char


class RetailPriceImprovement(ItchMessage, frozen=True):
    TYPE = b"N"
    stock: Alpha8
    interest_flag: Char


class DirectListing(ItchMessage, frozen=True):
    TYPE = b"O"
    stock: Alpha8
    open_eligibility: Char
    minimum_price: U32
    maximum_price: U32
    near_execution_price: U32
    near_execution_time: U64
    lower_collar: U32
    upper_collar: U32


class EndOfSnapshot(Message, frozen=True):
    """GLIMPSE 5.0's last message: the number of the first ITCH message that the snapshot does not hold."""

    TYPE = b"G"
    sequence_number: Annotated[int, loose_numeric(20)]


MESSAGES: Final = Codec("ITCH 5.0", family(ItchMessage))
decode: Final = MESSAGES.decode


def is_our_signature(message: ItchMessage) -> bool:
    """Each of our days has it before its first order, and only there do Tracking Numbers hold our marks."""
    return (
        isinstance(message, MwcbDeclineLevel)
        and (message.level_1, message.level_2, message.level_3) == OUR_DECLINE_LEVELS
    )
