"""Options and helpers that several commands share."""

import json
import math
import sys
from collections.abc import Coroutine, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TextIO, TypeVar

from typer import BadParameter, Option

from ....protocol.errors import UserError
from ....protocol.protocols import PROTOCOLS
from ...terminal import columns_of, fold_lines
from . import completion
from .help import one_of

if TYPE_CHECKING:
    from rich.console import Console

    from ....server.config import ConfigFiles
    from ...control import Control

    ProtocolName = str
    ProtocolOrAll = str
else:
    ProtocolName, ProtocolOrAll = Literal[*PROTOCOLS], Literal[*PROTOCOLS, "all"]

T = TypeVar("T")
NO_MATCH = "no message matches"


OrderProtocol = Annotated[ProtocolName, Option(help=f"The order protocol: {one_of(PROTOCOLS)}.")]
Connect = Annotated[
    str,
    Option(
        envvar="AFTERBELL_CONNECT",
        metavar="ADDRESS",
        help="The venue's control port: a URL, HOST:PORT or PORT.",
    ),
]
OwnOrConnect = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="Use the running venue with this control port, not a fresh one."),
]
ConfigFile = Annotated[
    Path | None,
    Option("--config", metavar="FILE", help="Read settings from this TOML file; see `afterbell config`."),
]
SymbolsFile = Annotated[
    Path | None,
    Option("--symbols", metavar="FILE", help="Read the symbols from this CSV file, a row for each."),
]
AccountsFile = Annotated[
    Path | None,
    Option("--accounts", metavar="FILE", help="Read the accounts from this CSV file, a row for each."),
]
HistoryFiles = Annotated[
    list[Path] | None,
    Option("--history", metavar="FILE", help="Play a recorded day, from ITCH 5.0 or LOBSTER; repeatable."),
]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change any setting; repeatable.")
]
Account = Annotated[
    str | None,
    Option(
        help="The account to log in as; by default USER1, or else the venue's first.",
        autocompletion=completion.accounts,
    ),
]
Password = Annotated[
    str, Option(envvar="AFTERBELL_PASSWORD", show_default=False, help="The account's password.")
]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
Raw = Annotated[bool, Option("--raw", help="Also show each message's raw fields and bytes.")]


def a_number(given: float | None) -> float | None:
    """For an option's callback, as NaN passes every range."""
    if given is not None and math.isnan(given):
        raise BadParameter("it must be a number")
    return given


def pairs(given: list[str] | None) -> dict[str, object]:
    from ....protocol.notation import split_setting

    found: dict[str, object] = {}
    for each in given or []:
        key, equals, value = split_setting(each)
        if not equals:
            raise UserError(f"{each!r} is not KEY=VALUE")
        found[key] = value
    return found


def history(files: list[Path] | None) -> dict[str, object]:
    """The setting that --history stands for."""
    return {"history.files": [str(file) for file in files]} if files else {}


def say(text: str) -> None:
    print(fold_lines(text))


def tell(text: str, stream: TextIO) -> None:
    """As `say`, but a pipe or a file gets each line whole."""
    print(fold_lines(text, width=columns_of(stream)), file=stream)


def complain(text: str) -> None:
    tell(text, sys.stderr)


def notice(text: str) -> None:
    complain(f"notice: {text}")


def refuse_raw_json(*, raw: bool, as_json: bool) -> None:
    if raw and as_json:
        raise UserError("--raw is for text; the other formats have the raw fields already")


def control(address: str) -> "Control":
    from ...control import Control

    return Control(address)


@contextmanager
def venue(
    address: str | None, settings: dict[str, object], files: "ConfigFiles | None" = None
) -> Iterator["Control"]:
    """The running one at `address`, or else a fresh one."""
    from ...launch import Exchange

    with control(address) if address else Exchange(settings, *files or ()) as reached:
        yield reached


def console(stderr: bool = False) -> "Console":
    """It shows text as it is: users' brackets and colons are not markup."""
    from rich.console import Console

    return Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=stderr)


def print_json(value: object) -> None:
    print(json.dumps(value, default=str))


def run(work: Coroutine[Any, Any, T]) -> T:
    import uvloop

    return uvloop.run(work)


def write_file(path: Path, text: str) -> None:
    """In place, which also suits a pipe, a link, or a file that is mounted into a container."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None


def a_file(given: Path | None) -> Path | None:
    """For the callback of an option that names a file to write."""
    from ..files.output import refuse_folder

    refuse_folder(given)
    return given
