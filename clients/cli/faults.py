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
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Cut an account's connection."""
    control(connect).cut(account, after, mid_packet)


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
def skip_sequence(account: AccountName, connect: Connect = DEFAULT_ADDRESS) -> None:
    """Skip one of the venue's FIX sequence numbers."""
    control(connect).skip_sequence(account)


@app.command()
def feed(
    drop: Share = 0, duplicate: Share = 0, reorder: Share = 0, connect: Connect = DEFAULT_ADDRESS
) -> None:
    """Drop, duplicate or reorder MoldUDP64 packets. With no option, stop."""
    control(connect).feed_faults(drop, duplicate, reorder)
