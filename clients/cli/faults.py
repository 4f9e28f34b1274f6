"""`afterbell fault ...`"""

from typing import Annotated

from typer import Argument, Option, Typer

from ...server.defaults import DEFAULT_ADDRESS
from .common import Connect, control
from .operating import AccountName

app = Typer(help="Make a connection or the feed misbehave.", no_args_is_help=True)
Share = Annotated[float, Option(help="The share of packets, from 0 to 1.")]


@app.command()
def cut(
    account: AccountName,
    after: Annotated[int, Option(help="Let this many messages through first.")] = 0,
    mid_packet: Annotated[bool, Option("--mid-packet", help="Cut in the middle of the next one.")] = False,
    lose_request: Annotated[
        bool, Option("--lose-request", help="Cut at its next request, and lose that.")
    ] = False,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Cut an account's connection."""
    control(connect).cut(account, after, mid_packet, lose_request)


@app.command()
def send(
    account: AccountName,
    message: Annotated[str, Argument(metavar="test-request|resend-request|poss-dup|poss-resend|debug")],
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Send a session message that a client must cope with. All but debug are for FIX."""
    control(connect).send(account, message)


@app.command()
def clear(account: AccountName, connect: Connect = DEFAULT_ADDRESS) -> None:
    """End all of an account's faults, also those that have yet to happen."""
    control(connect).clear_faults(account)


@app.command()
def line(
    account: AccountName,
    delay: Annotated[str | None, Option(help="Real time, such as 200ms; 0 ends it.")] = None,
    fragment: Annotated[int | None, Option(help="The most bytes in one write; 0 ends it.")] = None,
    withhold: Annotated[bool | None, Option("--withhold-heartbeats/--send-heartbeats")] = None,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Delay or fragment an account's replies, or withhold its heartbeats."""
    control(connect).line_faults(account, delay, fragment, withhold)


@app.command()
def reject_next(
    account: AccountName,
    code: Annotated[str, Argument(help="The protocol's code, or a word such as halted.")],
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Reject an account's next order."""
    control(connect).reject_next(account, code)


@app.command()
def skip_sequence(
    account: AccountName,
    count: Annotated[int, Option(help="How many.")] = 1,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Skip some of the venue's FIX sequence numbers."""
    control(connect).skip_sequence(account, count)


@app.command()
def feed(
    drop: Share = 0, duplicate: Share = 0, reorder: Share = 0, connect: Connect = DEFAULT_ADDRESS
) -> None:
    """Drop, duplicate or reorder MoldUDP64 packets. With no option, stop."""
    control(connect).feed_faults(drop, duplicate, reorder)
