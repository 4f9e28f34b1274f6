"""A scenario file, once it has been read."""

from collections.abc import Awaitable, Callable, Container, Iterable
from dataclasses import dataclass, field
from typing import Final

from ....protocol.errors import Inexpressible
from ....protocol.line_parser import Words, unknown
from ....protocol.notation import suggest
from ....protocol.orders.dialect import Dialect
from ....protocol.orders.order import Order
from ....protocol.protocols import PROTOCOLS
from ....server.config.kinds import ACCOUNT_NAME
from .play import Play
from .preamble import Preamble

Action = Callable[[Play], Awaitable[object]]
DEFAULT_PIVOT: Final = 100_000


@dataclass
class Line:
    number: int
    text: str
    action: Action | None  # None for a comment
    checks: bool = False  # as against doing something


@dataclass(eq=False)
class Step:
    """A part that passes or fails by itself. A file with no `step` line is one."""

    name: str
    rule: str = ""
    lines: list[Line] = field(default_factory=list)
    only: list[str] = field(default_factory=list)
    why_only: str = ""
    needs: list[tuple[str, Callable[[Dialect], object]]] = field(default_factory=list)


@dataclass
class Named:
    account: str
    order: Order


@dataclass
class Script:
    source: str
    preamble: Preamble
    mirrored: bool = False
    pivot: int = DEFAULT_PIVOT  # 0 if it has no mirror image
    orders: dict[str, Named] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=lambda: [Step("")])
    rows: list[str] | None = None  # of the `expect book` that is being read
    clock: int = 0  # the market time by the line that is being read; 0 if that is not known
    has_begun: bool = False  # whether any line so far does or checks something

    def account(self, words: Words) -> str:
        word = words.word("an account")
        accounts = self.preamble.accounts()
        if accounts is not None and word.upper() not in accounts:
            raise unknown(word, "an account", accounts)
        try:
            return str(ACCOUNT_NAME.parse(word))
        except ValueError:
            raise ValueError(f"{word!r} is not an account's name") from None

    def symbol(self, words: Words, *, priced: bool = False) -> str:
        """For a line that makes no sense of one that is not listed, as an order does."""
        symbol, listed = words.symbol(priced=priced), self.preamble.symbols()
        if listed is not None and symbol not in listed:
            raise ValueError(f"{symbol!r} is not a listed symbol{suggest(symbol, listed)}")
        return symbol

    def order_name(self, words: Words, what: str = "an order's name", others: Iterable[str] = ()) -> str:
        """`others` are the words that could have stood in its place."""
        word = words.word(what)
        if word.lower() not in self.orders:
            named = [name for name in self.orders if " " not in name]
            raise unknown(word, "an order named above with `as`", [*named, *others])
        return word.lower()

    def need(self, account: str, trial: Callable[[Dialect], object]) -> None:
        """The step is skipped on a protocol whose dialect refuses `trial`."""
        self.steps[-1].needs.append((account, trial))

    def need_one_of(self, account: str, protocols: Container[str], what: str) -> None:
        def trial(dialect: Dialect) -> None:
            if dialect.name not in protocols:
                raise dialect.lacks(what)

        self.need(account, trial)

    def why_skipped(self, step: Step, protocol: str) -> str:
        for part in (self.steps[0], step):
            if part.only and protocol not in part.only:
                return part.why_only or f"it is for {', '.join(part.only)} only"
        for account, trial in step.needs:
            try:
                trial(PROTOCOLS[self.preamble.protocol_of(account, protocol)].dialect())
            except (Inexpressible, ValueError) as cause:
                return str(cause)
        return ""
