"""Commands that are clients of a venue: order, feed and replay."""

import asyncio
import sys
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from typer import Argument, Exit, Option, Typer

from ....protocol.defaults import DEFAULT_ACCOUNT, DEFAULT_ADDRESS, DEFAULT_PASSWORD, LOOPBACK
from ....protocol.errors import UserError
from ....protocol.protocols import PROTOCOLS
from . import completion
from .common import (
    Account,
    AsJson,
    Connect,
    OrderProtocol,
    OwnOrConnect,
    Password,
    Raw,
    a_number,
    console,
    control,
    notice,
    print_json,
    run,
    say,
    venue,
)
from .help import commands_of
from .preflight import own_venue, require_turns, why_not_free

if TYPE_CHECKING:
    from ...control import Control
    from ...orders.client import OrderClient

app = Typer()
command = commands_of(app, "Trade and watch")
_POLL = 0.005  # seconds
Symbols = Annotated[
    list[str] | None,
    Option("--symbol", help="Only this symbol; repeatable.", autocompletion=completion.symbols),
]
Kinds = Annotated[
    list[str] | None,
    Option(
        "--kind",
        metavar="KIND",
        help="Only executions, replenishments, imbalances, orders or other; repeatable.",
    ),
]


def _account(reached: "Control", given: str | None, *, say: bool = True) -> str:
    from ...control import first_trader

    account = given or first_trader(reached)
    if say and not given:
        notice(f"logging in as {account}; --account and --password choose another")
    return account


def _client(reached: "Control", protocol: str, account: str, password: str) -> "OrderClient":
    from ...orders.client import OrderClient

    status = reached.status()
    if why := why_not_free(status, reached.accounts(), account.upper(), protocol):
        raise UserError(why)
    port = status["ports"][protocol]
    return OrderClient(
        protocol, host=reached.host, port=port, account=account, password=password, control=reached
    )


async def _is_answered(reached: "Control", client: "OrderClient") -> bool:
    """Wait until the venue has read the client's request. False if that will stay in flight for long."""
    from ...control import is_turn_near

    while True:
        status = await asyncio.to_thread(reached.status)
        if client.is_level_with(status) and not is_turn_near(status, client.account):
            state = status["accounts"].get(client.account, {})
            if state.get("backed_up"):
                raise UserError(
                    f"{client.account} has no room for another request in flight (limits.in_flight)"
                )
            return not state.get("in_flight")
        await asyncio.sleep(_POLL)


@command(
    "afterbell order buy 1000 ZVZZT @ 10.00 reserve=100",
    "afterbell order sell 100 ZVZZT moc --account USER2 --protocol fix",
)
def order(
    words: Annotated[
        list[str],
        Argument(
            metavar="ORDER...",
            help="A side, shares, a symbol, @ and a price, and any terms, as in a scenario.",
            autocompletion=completion.order_words,
        ),
    ],
    protocol: OrderProtocol = "ouch",
    account: Account = None,
    password: Password = DEFAULT_PASSWORD,
    wait: Annotated[
        float, Option(metavar="SECONDS", min=0, callback=a_number, help="Stay this long for later fills.")
    ] = 0,
    connect: Connect = DEFAULT_ADDRESS,
    raw: Raw = False,
) -> None:
    """Send one order, and show the replies with their reasons.

    Terms such as hidden, ioc, on-close, reserve=100 and peg=midpoint follow the price. The manual's
    page order-terms.md has them all. The command exits 1 if the order is rejected.
    """
    from ....protocol.line_parser import Words, split
    from ....protocol.orders import events
    from ....protocol.orders.order_text import read_order
    from ...log_lines import is_of_a_login, logged
    from ..scenarios.lines.orders import fitted

    reached = control(connect)

    async def send() -> bool:
        given = Words(split(" ".join(words))[0])
        wanted = read_order(given)
        given.end()
        PROTOCOLS[protocol].dialect().enter("1", fitted(wanted, protocol))  # before it takes a login
        async with _client(reached, protocol, _account(reached, account), password) as client:
            status = reached.status()
            name = client.enter(fitted(wanted, protocol, status))
            answer = (
                await client.wait_for(events.Event, name) if await _is_answered(reached, client) else None
            )
            with suppress(TimeoutError):
                async with asyncio.timeout(wait):
                    answer = answer or await client.wait_for(events.Event, name, timeout=wait + 1)
                    while client.open:
                        await client.next()
            for entry in reached.log(client.account, status["accounts"][client.account]["logged"]):
                if not is_of_a_login(entry):
                    print(logged(entry).show(raw=raw))
        return isinstance(answer, events.Rejected)

    try:
        rejected = run(send())
    except ValueError as problem:
        raise UserError(str(problem)) from None
    raise Exit(int(rejected))


@command("afterbell feed --symbol ZVZZT --kind executions")
def feed(
    symbols: Symbols = None,
    kinds: Kinds = None,
    as_json: AsJson = False,
    raw: Raw = False,
    snapshot: Annotated[
        bool, Option("--snapshot/--from-start", help="Join by GLIMPSE, or read the whole day.")
    ] = False,
    follow: Annotated[bool, Option(help="Go on with new messages.")] = True,
    tcp: Annotated[
        bool, Option("--tcp", help="Read SoupBinTCP, which also works from another machine.")
    ] = False,
    listen: Annotated[
        str | None, Option(metavar="HOST:PORT", help="Read one of the venue's --feed destinations.")
    ] = None,
    interface: Annotated[
        str, Option(metavar="ADDRESS", help="The local address for multicast and re-requests.")
    ] = LOOPBACK,
    account: Account = None,
    password: Password = DEFAULT_PASSWORD,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Print the ITCH feed, with gaps filled."""
    from ....server.config.kinds import DESTINATION
    from ...feed.consumer import FeedConsumer
    from .feed_printer import Printer

    reached = control(connect)
    printer = Printer(symbols or [], kinds or [], "json" if as_json else "text", raw=raw)
    for symbol in symbols or []:
        reached.symbol(symbol)
    try:
        address = cast("tuple[str, int]", DESTINATION.parse(listen)) if listen else None
    except ValueError:
        raise UserError(f"--listen must be {DESTINATION.allowed}") from None
    if tcp and listen:
        raise UserError("give --tcp or --listen, not both")
    consumer = FeedConsumer(
        reached,
        snapshot=snapshot,
        tcp=tcp,
        listen=address,
        interface=interface,
        account=_account(reached, account) if tcp or snapshot else account,  # MoldUDP64 has no login
        password=password,
    )

    async def read() -> None:
        async with consumer:
            status = reached.status()
            while follow or consumer.is_behind(status):
                printer.show(await consumer.next())
                if not consumer.backlog:
                    sys.stdout.flush()

    run(read())


@command("afterbell replay AAPL_2012-06-21_34200000_37800000_message_50.csv")
def replay(
    file: Annotated[Path, Argument(help="A LOBSTER message file: plain, gzip, or the zip that holds it.")],
    orderbook: Annotated[
        Path | None, Option(metavar="FILE", help="The orderbook file, if it is not beside the message file.")
    ] = None,
    without_orderbook: Annotated[
        bool, Option("--without-orderbook", help="Do without that file; stale orders then lower the score.")
    ] = False,
    symbol: Annotated[
        str | None, Option(help="The symbol to trade; by default from the file's name.")
    ] = None,
    account: Account = None,
    password: Password = DEFAULT_PASSWORD,
    as_json: AsJson = False,
    connect: OwnOrConnect = None,
) -> None:
    """Drive real order flow through OUCH, and count the executions that hit the same resting order."""
    import msgspec
    from rich.progress import Progress

    from ..files import lobster
    from ..replay import Replay

    if orderbook and without_orderbook:
        raise UserError("give --orderbook or --without-orderbook, not both")
    sample = lobster.read(file, orderbook, without_orderbook=without_orderbook)
    name = (symbol or sample.symbol or "AAPL").upper()
    errors = console(stderr=True)

    async def drive(reached: "Control") -> Replay:
        async with _client(reached, "ouch", _account(reached, account, say=False), password) as client:
            require_turns(reached.status(), client.account)
            progress = Progress(console=errors, transient=True)
            # Not `disable`, with which older versions of Rich still print an empty line.
            with progress if errors.is_terminal else nullcontext():
                bar = progress.add_task("replaying", total=len(sample.rows))
                replay = Replay(client, name, sample)
                await replay.run(lambda done: progress.update(bar, completed=done))
        return replay

    with venue(connect, own_venue([name], [account or DEFAULT_ACCOUNT], password)) as reached:
        resting = reached.book(name)
        if resting["bids"] or resting["asks"]:
            raise UserError(
                f"{name} already has resting orders, which would spoil the count; `afterbell reset` "
                "clears them"
            )
        score = run(drive(reached)).score
    if as_json:
        print_json(msgspec.to_builtins(score))
    else:
        say("\n".join(score.lines()))
