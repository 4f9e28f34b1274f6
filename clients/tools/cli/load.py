"""The `load` command."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option, Typer

from ....protocol.defaults import DEFAULT_ACCOUNT, DEFAULT_PASSWORD
from ....protocol.errors import UserError
from ....protocol.protocols import PROTOCOLS
from .common import (
    Account,
    AsJson,
    OrderProtocol,
    OwnOrConnect,
    Password,
    a_number,
    notice,
    print_json,
    say,
    venue,
)
from .help import commands_of
from .preflight import own_venue, require_turns, why_not_free

if TYPE_CHECKING:
    from ...control import Control, Json
    from ..load.mixes import Mix

app = Typer()
command = commands_of(app, "Trade and watch")
_TEST_SYMBOL = "ZVZZT"


def _first(wanted: int, chosen: str, others: list[str], what: str) -> list[str]:
    found = list(dict.fromkeys([chosen, *others]))
    if len(found) < wanted:
        raise UserError(f"{wanted:,} {what} were asked for, and the venue has {len(found):,}")
    return found[:wanted]


def _accounts(reached: "Control", protocol: str, given: str | None, own: list[str], wanted: int) -> list[str]:
    from ...control import first_trader

    status, known = reached.status(), reached.accounts()
    first = (given or first_trader(reached)).upper()
    if why := why_not_free(status, known, first, protocol):
        raise UserError(why)
    prompt = [each["name"] for each in known if each["name"] not in status["latencies"]]
    free = own or [name for name in prompt if not why_not_free(status, known, name, protocol)]
    return _first(wanted, first, free, f"accounts that are free to trade by {protocol}")


def _symbols(reached: "Control", given: str | None, own: list[str], wanted: int) -> list[str]:
    listed = reached.call("GET", "/v1/symbols")["symbols"]
    first = reached.symbol(given or (_TEST_SYMBOL if _TEST_SYMBOL in listed else listed[0]))["symbol"]
    return _first(wanted, first, own or listed, "symbols")


def _quote(state: "Json") -> tuple[int, int]:
    """The national best bid and offer. One that is missing is made up."""
    from ....engine.model.prices import CENT
    from ....protocol.money import to_units
    from ..load.mixes import USUAL_PRICE

    bid, ask = [to_units(state["nbbo"][side] or "0") for side in ("bid", "ask")]
    price = bid or ask or to_units(state["last"] or state["prior_close"] or "0") or USUAL_PRICE
    return bid or price - CENT, ask or price + CENT


def _made_up(wanted: int, given: str | None) -> list[str]:
    """The further names that a venue of our own needs."""
    names = [f"LD{number}" for number in range(1, wanted + 1)]
    return [name for name in names if name != (given or "").upper()][: wanted - 1]


def _open_orders(reached: "Control", accounts: list[str]) -> int:
    known = reached.status()["accounts"]
    return sum(known[name]["open_orders"] for name in accounts if name in known)


@contextmanager
def _mixes(
    reached: "Control", protocol: str, accounts: list[str], password: str, symbols: list[str], mix: str
) -> Iterator[list["Mix"]]:
    from ..load import mixes
    from ..load.login import logged_in

    quotes = {name: _quote(reached.symbol(name)) for name in symbols if mix == "realistic"}
    with logged_in(
        protocol, (reached.host, reached.status()["ports"][protocol]), accounts, password
    ) as lines:
        status, dialect = reached.status(), PROTOCOLS[protocol].dialect()
        for line in lines:
            require_turns(status, line.account)
            if PROTOCOLS[protocol].is_numbered:
                line.number_from(status["accounts"][line.account]["next_user_ref_num"])
        yield mixes.realistic(lines, dialect, quotes) if quotes else mixes.pairs(lines, dialect, symbols)


@command("afterbell load --rate 10000 --seconds 2 --histogram")
def load(
    rate: Annotated[
        int, Option(metavar="N", min=1, max=1_000_000_000, help="Requests a second, in all.")
    ] = 5_000,
    seconds: Annotated[
        float | None,
        Option(
            min=0.01,
            max=3600,
            callback=a_number,
            help="How long it lasts: by default 5, or 1 for each try of --find-rate.",
        ),
    ] = None,
    mix: Annotated[
        Literal["pairs", "realistic"],
        Option(help="With pairs, buys and sells all trade. With realistic, most are canceled or replaced."),
    ] = "pairs",
    symbol: Annotated[
        str | None, Option(help="What to trade; by default ZVZZT, or else the venue's first.")
    ] = None,
    symbols: Annotated[
        int, Option("--symbol-count", min=1, max=1_000, help="Spread it over this many symbols.")
    ] = 1,
    accounts: Annotated[
        int,
        Option(
            "--account-count",
            min=1,
            max=200,
            help="Spread it over this many accounts, which share a password.",
        ),
    ] = 1,
    find_rate: Annotated[
        bool, Option("--find-rate", help="Search for the highest rate that holds, from --rate.")
    ] = False,
    histogram: Annotated[bool, Option("--histogram", help="Also draw the times.")] = False,
    protocol: OrderProtocol = "ouch",
    account: Account = None,
    password: Password = DEFAULT_PASSWORD,
    as_json: AsJson = False,
    connect: OwnOrConnect = None,
) -> None:
    """Offer requests at a fixed rate, and time each answer from when its request was due."""
    from ..load import report
    from ..load.trials import offer, search

    more_symbols = [] if connect else _made_up(symbols, symbol)
    more_accounts = [] if connect else _made_up(accounts, account)
    settings = own_venue(
        [symbol or _TEST_SYMBOL, *more_symbols], [account or DEFAULT_ACCOUNT, *more_accounts], password
    )
    with venue(connect, settings) as reached:
        traded = _symbols(reached, symbol, more_symbols, symbols)
        traders = _accounts(reached, protocol, account, more_accounts, accounts)
        open_before = _open_orders(reached, traders)
        with _mixes(reached, protocol, traders, password, traded, mix) as mixes:
            if find_rate:
                trials = []
                for trial in search(partial(offer, mixes, seconds=seconds or 1, may_give_up=True), rate):
                    trials.append(trial)
                    if not as_json:
                        print(report.in_short(trial), flush=True)
                outcome = report.of_search(trials)
            else:
                outcome = report.of_trial(offer(mixes, rate, seconds or 5))
        if connect and (left := _open_orders(reached, traders) - open_before) > 0:
            notice(f"{left:,} of its orders did not trade, and are still open")
        if connect and outcome.shown.figures["rejected"]:
            notice(f"`afterbell log {traders[0]}` tells why requests were rejected")
    if as_json:
        print_json(report.as_json(outcome, with_histogram=histogram))
    else:
        say("\n" * find_rate + report.as_text(outcome, with_histogram=histogram))
