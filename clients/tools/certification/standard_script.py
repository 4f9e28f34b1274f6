"""The standard certification, fitted to a firm's own account and symbol."""

import re
import secrets
from pathlib import Path
from typing import Final, NamedTuple

from ....engine.model.prices import CENT, DOLLAR, dollars
from ....protocol.defaults import DEFAULT_ACCOUNT, default_account
from ....protocol.errors import UserError
from ....protocol.notation import parse_price, suggest
from ....server.config import Config

PATH: Final = Path(__file__).with_name("certification.scenario")
EXAMINER: Final = "EXAMNR"
# As the script is written.
_SYMBOL: Final = "ZVZZT"
_PRICE: Final = 10 * DOLLAR
_LOT: Final = 100
_LOWEST: Final = 2 * DOLLAR  # of a prior close about which its prices keep to cents, and inside any band
_HIGHEST: Final = 199_000 * DOLLAR
_CAST: Final = re.compile(
    rf'"[^"]*"|#.*|set limits\..*|\b(?:{DEFAULT_ACCOUNT}|{_SYMBOL})\b|(?<![\d:.])\d+(?:\.\d\d|00)(?![\w:.])'
)


class Casting(NamedTuple):
    account: str
    symbol: str
    price: int  # that stands for the script's 10.00
    lot: int
    settings: dict[str, object]  # that the venue needs beside the firm's

    def fit(self, text: str) -> str:
        return _CAST.sub(lambda found: self._word(found[0]), text)

    def _word(self, word: str) -> str:
        if word.startswith(('"', "#", "set ")):  # a limit is no size
            return word
        if not word[0].isdigit():
            return self.symbol if word == _SYMBOL else self.account
        if "." in word:
            return dollars(parse_price(word) - _PRICE + self.price)
        return str(int(word) // _LOT * self.lot)


def cast(config: Config, account: str | None, symbol: str | None) -> Casting:
    traders = config.traders()
    name = (account or default_account(traders)).upper()
    if name not in traders or name == EXAMINER:
        hint = suggest(name, traders) or f"; choose --account from: {', '.join(traders[:20]) or 'none'}"
        raise UserError(f"{name} is not an account that can be examined{hint}")
    listed = [each for each, settings in config.symbols.items() if settings.listing == "nasdaq"]
    stock = (symbol or (_SYMBOL if _SYMBOL in config.symbols else [*listed, *config.symbols][0])).upper()
    if stock not in config.symbols:
        raise UserError(f"{stock} is not a listed symbol{suggest(stock, config.symbols)}")
    own = config.symbols[stock]
    settings: dict[str, object] = {f"accounts.{EXAMINER}.password": secrets.token_hex(5)}
    if stock not in listed:  # no other has an ETC
        settings[f"symbols.{stock}.listing"] = "nasdaq"
    price = own.prior_close // CENT * CENT
    if not _LOWEST <= price <= _HIGHEST:
        settings[f"symbols.{stock}.prior_close"], price = dollars(_PRICE), _PRICE
    return Casting(name, stock, price, own.round_lot, settings)
