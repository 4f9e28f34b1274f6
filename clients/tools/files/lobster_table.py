"""One symbol of an ITCH file in LOBSTER's form: its order messages, and the book after each."""

from collections.abc import Iterator
from pathlib import Path
from typing import Final

from ....engine.model.state import Trading
from ....engine.model.times import MILLISECOND, SECOND
from ....protocol.errors import UserError
from ....server.history import catalog, events, lobster
from ....server.history.depth import Depth
from ....server.history.files import File
from ....server.history.itch_source import ItchSource
from .decode import Warn, require_messages
from .output import holds_data, writing

_HALT_PRICES: Final = {state: price for price, state in lobster.STATES.items()} | {Trading.PAUSED: -1}
Message = tuple[int, int, int, int, int]  # type, order, size, price, direction


class LobsterTable:
    def __init__(
        self, file: File, symbol: str, levels: int, port: int, warn: Warn, *, with_gaps: bool
    ) -> None:
        """With no `symbol`, the file must have the orders of only one."""
        self.symbol = symbol
        self._file = file
        refusal = "" if with_gaps else ". The book would be wrong from there; --with-gaps goes on"
        self._source = ItchSource(file, {symbol} if symbol else None, port, gap_refusal=refusal)
        self._levels = levels
        self._warn = warn
        self._sides = {1: Depth(1), -1: Depth(-1)}
        self._times: list[int] = []  # of the first row and the latest

    def rows(self) -> Iterator[tuple[str, str]]:
        """Of the message file and the orderbook file. As in LOBSTER, a change beyond the levels has none."""
        for event in self._source.read():
            if isinstance(event, events.Remark):
                self._warn(event.text)
            elif isinstance(event, events.Change | events.Printed) and event.symbol != self.symbol:
                self._choose(event.symbol)
            for message in self._messages(event) if event.symbol == self.symbol else []:
                self._times = [self._times[0] if self._times else event.time, event.time]
                seconds = f"{event.time // SECOND}.{event.time % SECOND:09d}"
                yield ",".join(map(str, (seconds, *message))), self._book()
        require_messages(self._file, self._source.reader)
        for line in self._source.summary():
            self._warn(line)
        if not self._times:
            raise UserError(
                f"{self._file} has no orders or trades" + f" in {self.symbol}" * bool(self.symbol)
            )

    def save(self, folder: Path, *, force: bool) -> list[Path]:
        """Under LOBSTER's names, which hold the times of the first row and the last."""
        drafts = [folder / f".{kind}.csv" for kind in ("message", "orderbook")]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with writing(drafts[0]) as messages, writing(drafts[1]) as books:
                for message, book in self.rows():
                    messages.write(message.encode() + b"\n")
                    books.write(book.encode() + b"\n")
            date = catalog.date_of(self._file, self._source.reader) or "0000-00-00"
            span = "_".join(str(time // MILLISECOND) for time in self._times)
            symbol = "".join(each if each.isprintable() and each not in "/ " else "-" for each in self.symbol)
            stem = f"{symbol}_{date}_{span}"
            paths = [folder / f"{stem}_{draft.stem[1:]}_{self._levels}.csv" for draft in drafts]
            if not force and (taken := next(filter(holds_data, paths), None)):
                raise UserError(f"{taken} exists; pass --force to overwrite it")
            return [draft.replace(path) for draft, path in zip(drafts, paths, strict=True)]
        except OSError as error:
            raise UserError(f"cannot write to {folder}: {error.strerror}") from None
        finally:
            for draft in filter(holds_data, drafts):
                draft.unlink()

    def _choose(self, symbol: str) -> None:
        if self.symbol:
            raise UserError(f"LOBSTER's form is for one symbol; pass --symbol, as in --symbol {self.symbol}")
        self.symbol = symbol

    def _messages(self, event: events.Event) -> Iterator[Message]:
        if isinstance(event, events.Added):
            if event.replaces is not None:
                yield from self._messages(event.replaces)
            yield from self._change(event, lobster.ADD, event.shares, event.price)
        elif isinstance(event, events.Removed):
            yield from self._change(
                event, lobster.REDUCE if event.left else lobster.DELETE, -event.shares, event.price
            )
        elif isinstance(event, events.Executed):
            yield from self._change(event, lobster.EXECUTE, -event.shares, event.trade_price)
        elif isinstance(event, events.Printed) and event.shares:
            yield lobster.HIDDEN, 0, event.shares, event.price, self._hidden_side(event.price)
        elif isinstance(event, events.Crossed) and event.shares:
            yield lobster.CROSS, -1, event.shares, event.price, -1
        elif isinstance(event, events.Action):
            yield lobster.HALT, 0, 0, _HALT_PRICES[event.trading], -1

    def _change(self, event: events.Change, kind: int, shares: int, price: int) -> Iterator[Message]:
        side = self._sides[event.sign]
        before = side.best(self._levels)
        side.change(event.price, shares)
        if side.best(self._levels) != before:
            yield kind, event.order, event.shares, price, event.sign

    def _hidden_side(self, price: int) -> int:
        """ITCH does not say which side rested. This is the one whose quote is nearer."""
        bid, ask = self._sides[1].best(1), self._sides[-1].best(1)
        return -1 if ask and (not bid or ask[0][0] - price < price - bid[0][0]) else 1

    def _book(self) -> str:
        asks, bids = (
            (self._sides[sign].best(self._levels) + [(-sign * lobster.NO_PRICE, 0)] * self._levels)
            for sign in (-1, 1)
        )
        return ",".join(
            f"{asks[at][0]},{asks[at][1]},{bids[at][0]},{bids[at][1]}" for at in range(self._levels)
        )
