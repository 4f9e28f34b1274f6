"""`afterbell fault ...`"""

from typing import Annotated

from typer import Argument, Option, Typer

from ....protocol.defaults import DEFAULT_ADDRESS
from .common import Connect, control
from .help import Group, commands_of
from .operator import AccountName

app = Typer(
    help="Make a connection or the feed misbehave.",
    no_args_is_help=True,
    cls=Group,
    epilog="afterbell fault cut USER1",
)
command = commands_of(app)


@command("afterbell fault cut USER1 --after 3 --mid-packet")
def cut(
    account: AccountName,
    after: Annotated[int, Option(metavar="N", help="Let this many messages through first.")] = 0,
    mid_packet: Annotated[bool, Option("--mid-packet", help="Cut in the middle of the next one.")] = False,
    lose_request: Annotated[
        bool, Option("--lose-request", help="Cut at its next request, and lose that.")
    ] = False,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Cut an account's connection."""
    control(connect).cut(account, after, mid_packet, lose_request)


@command("afterbell fault send USER1 test-request")
def send(
    account: AccountName,
    message: Annotated[str, Argument(help="test-request, resend-request, poss-dup, poss-resend or debug.")],
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Send a session message that a client must cope with. All but debug are for FIX."""
    control(connect).send(account, message)


@command("afterbell fault clear USER1")
def clear(account: AccountName, connect: Connect = DEFAULT_ADDRESS) -> None:
    """End all of an account's faults, also those that have yet to happen."""
    control(connect).clear_faults(account)


@command("afterbell fault line USER1 --delay 200ms --fragment 8")
def line(
    account: AccountName,
    delay: Annotated[
        str | None,
        Option(metavar="DURATION", help="Hold each reply for a real time, such as 200ms; 0 ends it."),
    ] = None,
    fragment: Annotated[
        int | None, Option(metavar="BYTES", help="The most bytes in one write; 0 ends it.")
    ] = None,
    withhold: Annotated[
        bool | None,
        Option(
            "--withhold-heartbeats/--send-heartbeats", help="Whether the venue stays silent when it is idle."
        ),
    ] = None,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Delay or fragment an account's replies, or withhold its heartbeats."""
    control(connect).line_faults(account, delay, fragment, withhold)


@command("afterbell fault reject-next USER1 halted")
def reject_next(
    account: AccountName,
    code: Annotated[str, Argument(help="The protocol's code, or a word such as halted.")],
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Reject an account's next order."""
    control(connect).reject_next(account, code)


@command("afterbell fault skip-sequence USER1 --count 3")
def skip_sequence(
    account: AccountName,
    count: Annotated[int, Option(metavar="N", help="How many numbers to skip.")] = 1,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Skip some of the venue's FIX sequence numbers."""
    control(connect).skip_sequence(account, count)


@command("afterbell fault feed --drop 0.1 --reorder 0.05")
def feed(
    drop: Annotated[float, Option(metavar="SHARE", help="Lose this share of packets, from 0 to 1.")] = 0,
    duplicate: Annotated[float, Option(metavar="SHARE", help="Send this share twice.")] = 0,
    reorder: Annotated[float, Option(metavar="SHARE", help="Send this share out of order.")] = 0,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Drop, duplicate or reorder MoldUDP64 packets. With no option, stop."""
    control(connect).feed_faults(drop, duplicate, reorder)
