"""What the columns of a list of accounts or symbols stand for, by their headers."""

import re
from collections.abc import Callable
from typing import Final

from ...protocol.notation import quoted, suggest
from .kinds import PRICE
from .schema import LISTINGS, settings_of

NAME: Final = "name"  # in place of a setting
# The headers that the column of names may have, the likeliest first. Nasdaq's own lists have up to three,
# of which "NASDAQ Symbol" is the one on the wire. "Name" may as well be a company's or a person's.
_NAMES: Final = {
    "symbols": "nasdaqsymbol symbol tickersymbol ticker stocksymbol tradingsymbol stock symbols tickers name",
    "accounts": (
        "account username userid loginid loginname login user sendercompid compid accountid accountname "
        "accounts users logins name"
    ),
}
_SYNONYMS: Final = {
    "prior_close": "previousclose prevclose close closeprice closingprice previouscloseprice priorcloseprice",
    "round_lot": "roundlotsize lotsize lot boardlot",
    "listing": "exchange listingexchange listingmarket primaryexchange primarylisting mic",
    "financial_status": "financialstatusindicator",
    "test_issue": "test testsymbol",
    "luld_tier": "luld",
    "etp": "etf isetf isetp",
    "password": "pwd pw pass passwd",
    "firm": "mpid firmid",
    "other_firms": "othermpids",
}
LAST_SALES: Final = ("lastsale", "lastprice", "last", "price")  # they stand in for a prior close
# A header with one of these words, or with a word of a setting's own name, was meant as that setting.
_TELLING: Final = {
    "prior_close": "closing cls px nocp",
    "round_lot": "lots",
    "listing": "listed exchange exch mic venue",
    "etp": "etf",
    "password": "pwd pw pass passwd passcode secret credential pin",
    "firm": "mpid",
    "latency": "delay",
    "cancel_on_disconnect": "cod",
    "market_maker": "mm",
    "self_match": "smp stp aiq internalization",
    "fix_addresses": "ip ips hosts whitelist allowlist",
}
_UNTELLING: Final = {"market", "on", "now", "only", "other", "orders", "trade", "status", "issue", "category"}
# And so was one that has this, with its words run together.
_STEMS: Final = {
    "prior_close": r"price|^lasttrade$|(?<!dis)(?<!en)clos(e|ing)",
    "round_lot": r"unitoftrad|trad(e|ing)unit",
    "listing": r"exch|^(primary|home)?(market|mkt)$",
    "market_category": r"(market|mkt)cat",
    "password": r"^pass|^psw",
    "firm": r"mpid|participant",
    "cancel_on_disconnect": r"^cod$",
}
# Beside such a column, it is not clear which one holds the names, or all of each name.
_RIVALS: Final = {
    "symbols": r"suffix",
    "accounts": r"user(name|id)?$|(?<!last)login(id|name)?$|compid|^account(id)?$",
}
_IN_DOLLARS: Final = re.compile(r"(?i)(in )?(\$|US\$|USD|dollars)")


def plain(header: str) -> str:
    """ "Prior Close ($)" as "priorclose"."""
    return re.sub(r"\(.*\)|[^a-z0-9]", "", header.lower())


def name_headers(section: str) -> list[str]:
    return _NAMES[section].split()


def title_of(header: str) -> str:
    """Empty for a column that the user has left out."""
    return "" if header.startswith("#") else plain(header)


def keys_of(header: list[str], section: str, refuse: Callable[[str], None]) -> list[str]:
    """For each column: its setting, `NAME`, or "" if it is not read."""
    settings, titles = settings_of(LISTINGS[section].entry), [*map(title_of, header)]
    known = {title: key for key in settings for title in [plain(key), *_SYNONYMS.get(key, "").split()]}
    known[next(name for name in name_headers(section) if name in titles)] = NAME
    if "prior_close" in settings and "prior_close" not in map(known.get, titles):
        known |= dict.fromkeys([each for each in LAST_SALES if each in titles][:1], "prior_close")
    keys = [known.get(title, "") for title in titles]
    for column, (title, key) in enumerate(zip(header, keys, strict=True)):
        unit = re.search(r"(?<=\().*(?=\))|[%€£¥¢]", title)
        if key and key in keys[:column]:
            refuse(f"the columns {quoted(header[keys.index(key)])} and {quoted(title)} are one")
        elif key in settings and settings[key].kind is PRICE and unit and not _IN_DOLLARS.fullmatch(unit[0]):
            refuse(f"the column {quoted(title)} is not plainly in dollars")
        elif not key and titles[column] and (why := _why_unclear(title, section, keys, titles)):
            refuse(f"the column {quoted(title)} {why}. To leave a column out, start its header with #")
    return keys


def _why_unclear(title: str, section: str, keys: list[str], titles: list[str]) -> str:
    """Empty if the column has nothing to do with the venue."""
    unread = [key for key in settings_of(LISTINGS[section].entry) if key not in keys]
    if hint := suggest(title.replace(" ", "_"), unread, cutoff=0.75):
        return f"is not a setting{hint}"
    words = {word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", title)} - _UNTELLING
    telling = {key for key in unread if words & {*key.split("_"), *_TELLING.get(key, "").split()}}
    telling |= {key for key, stem in _STEMS.items() if re.search(stem, plain(title))}
    if meant := [key for key in unread if key in telling]:
        return f"is not a setting; if it is {' or '.join(meant)}, give it that name"
    chosen = titles[keys.index(NAME)]
    rivals = {NAME: ".", "stock": "suffix|code|symbol|ticker|^(ric|id)$"}.get(chosen, _RIVALS[section])
    if re.search(rivals, plain(title)):
        wanted = section.removesuffix("s").title()
        return f"may hold the {section}, as may {chosen.title()!r}; head one with the whole names {wanted!r}"
    return ""
