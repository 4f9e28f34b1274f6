"""What the commands that trade check before they start."""

from typing import TYPE_CHECKING

from ....protocol.errors import UserError

if TYPE_CHECKING:
    from ...control import Json


def why_not_free(status: "Json", accounts: list["Json"], account: str, protocol: str) -> str:
    if any(each["drop_copy"] for each in accounts if each["name"] == account):
        return f"{account} is a drop copy, which cannot trade; choose another with --account"
    known = status["accounts"].get(account)
    if known and (known["connected"] or known["protocol"] != protocol):
        why = "is already logged in" if known["connected"] else f"trades by {known['protocol']} today"
        return f"{account} {why}; choose another with --account, or `afterbell reset`"
    return ""


def own_venue(symbols: list[str], accounts: list[str], password: str) -> dict[str, object]:
    """The settings of a venue that a command starts for itself, so that it has what the command names."""
    listed: dict[str, object] = {f"symbols.{symbol}.round_lot": 100 for symbol in symbols}
    return listed | {f"accounts.{account}.password": password for account in accounts}


def require_turns(status: "Json", account: str) -> None:
    """For a command that waits for its answers. The account has logged in."""
    from ....protocol.notation import parse_duration
    from ...control import is_near

    state = status["accounts"][account]
    wait = max(parse_duration(state["latency"]), (state["next_turn_ns"] or 0) - status["time_ns"])
    if wait and not is_near(status, wait):
        why = "is too slow for its latency" if status["speed"] else "stands still"
        raise UserError(
            f"{account}'s requests would stay in flight, as the clock {why}; "
            "change that with `afterbell clock --speed`, or choose another --account"
        )
