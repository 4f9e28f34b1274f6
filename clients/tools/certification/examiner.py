"""Examining a client step by step, and going on after a failure where that can be done."""

import asyncio
import math
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from typing import Final

from ....protocol.errors import UserError
from ...control import Control, Json
from ...log_lines import is_routine, logged
from ..conduct.candidate import Candidate
from ..failure import Breach, Failure, Unplayable, death
from ..scenarios.lines import await_books, await_session
from ..scenarios.lines.client_wait import raise_breach
from ..scenarios.play import Options, Play
from ..scenarios.runner import NOT_CHOSEN, Result, Stop, parts_of, play_line, play_lines
from ..scenarios.script import Line, Script, Step

_FAILURES_IN_A_ROW: Final = 8  # after which more would only be waited for
_SETTLING: Final = 0.3  # seconds, for a client to take in what a failed step has left


class Examiner:
    def __init__(self, script: Script, protocol: str, control: Control, options: Options) -> None:
        self._script = script
        self._protocol = protocol
        self._control = control
        self._options = options
        self._subject = options.subject
        self._opening, self._steps = parts_of(script)
        self._play = Play(script.preamble, protocol, control, options)
        self._past: list[Step] = []  # those that have had their effect on the market
        self._is_tainted = False  # the client has failed a step, and could have been started again

    @property
    def _client(self) -> Candidate:
        assert self._play.candidate is not None
        return self._play.candidate

    async def run(self, chosen: Collection[str], report: Callable[[Result], None]) -> None:
        """`chosen` has the names of the steps to examine, beside the first; none means all."""
        stopped, failures = self._script.why_skipped(self._opening, self._protocol), 0
        left_out: list[Step] = []
        try:
            await self._play.begin()
            self._subject.start()
            for step in self._steps:
                result = Result(self._script.source, step.name, self._protocol, rule=step.rule)
                why = self._script.why_skipped(step, self._protocol) or stopped
                if not why and chosen and self._past and step.name not in chosen:
                    why = NOT_CHOSEN
                    left_out.append(step)
                if why:
                    result.outcome, result.detail = "skipped", [why]
                    report(result)
                    continue
                while left_out:
                    await self._set_scene(left_out[0].lines, set(self._play.orders))
                    self._past.append(left_out.pop(0))
                known = set(self._play.orders)
                stop = await self._examine(step, result)
                if result.outcome == "failed" and self._is_tainted:
                    result, stop, known = await self._examine_afresh(step, result, stop, known)
                report(result)
                failures = failures + 1 if result.outcome == "failed" else 0
                remaining = self._steps[self._steps.index(step) + 1 :]
                if stop is not None and any(not chosen or each.name in chosen for each in remaining):
                    stopped = await self._recover(step, stop, known, failures)
        finally:
            self._subject.stop()
            await self._play.stack.aclose()

    async def _examine(self, step: Step, result: Result) -> Stop | None:
        play, started = self._play, time.monotonic()
        play.unchecked, play.checks_missed = {}, []
        lines = ([] if self._past else self._opening.lines) + step.lines
        first_entry = self._client.read
        self._past.append(step)
        stop = await play_lines(
            play, [*lines, Line(0, "the client is still there", self._is_well, checks=True)], result
        )
        result.unchecked = list(play.unchecked)
        if stop is None and len(play.checks_missed) == sum(line.checks for line in lines):
            result.outcome, result.detail = "skipped", play.checks_missed[:1]
        elif stop is not None and isinstance(stop.cause, Unplayable):
            result.outcome, result.detail, result.reason = "skipped", [stop.cause.why], ""
        elif stop is not None:
            await self._explain(stop, result, first_entry)
        result.seconds = time.monotonic() - started
        return stop

    async def _examine_afresh(
        self, step: Step, failed: Result, stop: Stop | None, known: set[str]
    ) -> tuple[Result, Stop | None, set[str]]:
        """An earlier failure may be to blame, as when a thread of the client's has died."""
        self._past.remove(step)
        try:
            await self._start_afresh()
        except (Failure, UserError):
            self._past.append(step)
            return failed, stop, known
        result = Result(failed.source, failed.step, failed.variant, rule=failed.rule)
        stop = await self._examine(step, result)
        return failed if result.outcome == "skipped" else result, stop, set()

    async def _is_well(self, play: Play) -> None:
        if not self._client.is_leaving and (gone := self._subject.gone()):
            raise death(gone)
        await raise_breach(play, self._client)

    async def _explain(self, stop: Stop, result: Result, first_entry: int) -> None:
        """With the client's death, if that was the cause, and the messages that decide it."""
        gone = self._subject.gone()
        if gone and gone not in result.reason:
            result.reason += f"; {gone}"
            result.detail.append(gone)
        with suppress(UserError):
            found = [logged(each) for each in await self._deciding(stop.cause, first_entry)]
            result.deciding = self._play.with_names(found, self._client.account)

    async def _deciding(self, cause: Exception, first_entry: int) -> list[Json]:
        """Those of the orders concerned; or else the step's, up to the breach or to its end."""
        log = partial(self._play.ask, self._control.log, self._client.account)
        about = cause.about if isinstance(cause, Failure) else []
        by_number = {entry["number"]: entry for each in about for entry in await log(0, each)}
        last = cause.entry if isinstance(cause, Breach) and cause.entry else math.inf
        found = [by_number[number] for number in sorted(by_number)] or await log(min(first_entry, last - 1))
        return [entry for entry in found if entry["number"] <= last and not is_routine(entry)]

    async def _recover(self, step: Step, stop: Stop, known: set[str], failures: int) -> str:
        """Why the run cannot go on; empty if it can. `known` has the names of the earlier steps' orders."""
        if failures and step is self._steps[0]:
            return "the first step failed"
        if failures >= _FAILURES_IN_A_ROW:
            return f"{failures} steps in a row failed"
        had_a_fault = any(_starts(line, "fault") for line in step.lines)
        is_there = self._play.state_of(self._client.account)["connected"] and not self._subject.gone()
        try:
            if self._subject.can_restart and (not is_there or (failures and had_a_fault)):
                await self._start_afresh()  # its session is in doubt
            else:
                await self._tidy(stop, known)
                self._is_tainted |= bool(failures) and self._subject.can_restart
        except (Failure, UserError) as problem:
            why = problem.reason() if isinstance(problem, Failure) else str(problem)
            return f'the client did not come back after "{step.name}": {why}'
        return ""

    async def _tidy(self, stop: Stop, known: set[str]) -> None:
        """The client goes on as it is, and no later step is blamed for what this one has left."""
        play, client = self._play, self._client
        await play.ask(self._control.clear_faults, client.account)
        client.books.forgiven |= play.orders.keys() - known
        await self._set_scene(stop.unplayed, known)
        await asyncio.sleep(_SETTLING)
        await play.settle()
        client.forgive({each.id for each in play.orders.values()})
        if not play.state_of(client.account)["connected"]:
            await await_session.log_in(play, client)
        if self._subject.reports:
            client.books.forgive(*await await_books.ask_report(play, client))

    async def _start_afresh(self) -> None:
        """A new day and a new client, brought to where the script stands."""
        self._is_tainted = False
        self._subject.stop()
        await self._play.stack.aclose()
        await self._play.ask(self._control.reset)
        self._play = Play(self._script.preamble, self._protocol, self._control, self._options)
        await self._play.begin()
        for step in [self._opening, *self._past]:
            await self._set_scene(step.lines, set())
        self._subject.start()
        await await_session.log_in(self._play, self._client)
        await self._play.transcript()

    async def _set_scene(self, lines: list[Line], known: set[str]) -> None:
        """Play the lines that need no client, such as a move of the clock, and cancel the orders left."""
        play = self._play
        for line in lines:
            if not (line.checks or _starts(line, "fault", "tell")):
                with suppress(Failure, UserError):
                    await play_line(play, line)
        kept = {(play.orders[name].account, play.orders[name].id) for name in known if name in play.orders}
        await play.settle()
        for account in [name for name in self._script.preamble.traders if play.state_of(name)["open_orders"]]:
            for order in (await play.ask(self._control.orders, account))["orders"]:
                if (account, order["id"]) not in kept:
                    with suppress(UserError):  # too close to its cross
                        await play.ask(self._control.cancel, account, order["id"])
        await play.settle()
        play.forget(set(play.orders) - known)
        await play.transcript()


def _starts(line: Line, *words: str) -> bool:
    return line.action is not None and line.text.lower().split()[0] in words
