"""Playing a script, step by step."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Final, Literal, NamedTuple

from ....protocol.errors import UserError
from ...control import Control
from ...log_lines import Logged
from ...terminal import fold_lines
from ..event_lines import book_lines
from ..failure import Breach, Failure
from .play import Options, Play
from .script import Line, Script, Step

NOT_CHOSEN: Final = "it was not chosen with --step"
_DECIDING_SHOWN: Final = 12
_OF_THE_CLOCK: Final = ("at", "advance")  # such a line only brings out what the line before it began
_BOOK_SHOWN: Final = 40


@dataclass
class Result:
    source: str
    step: str
    variant: str  # the protocol, and whether it was mirrored
    outcome: Literal["passed", "failed", "skipped", "unreadable"] = "passed"
    detail: list[str] = field(default_factory=list)  # why it failed or was skipped
    deciding: list[Logged] = field(default_factory=list)  # the messages that decide a failure
    messages: list[Logged] = field(default_factory=list)
    seconds: float = 0
    reason: str = ""  # why it failed, in one line
    rule: str = ""
    unchecked: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        return (self.step or self.source) + (f" [{self.variant}]" if self.variant else "")

    def deciding_title(self) -> str:
        count = len(self.deciding)
        return "the deciding messages" + f", the last {_DECIDING_SHOWN} of {count:,}" * (
            count > _DECIDING_SHOWN
        )

    def deciding_shown(self) -> list[Logged]:
        return self.deciding[-_DECIDING_SHOWN:]

    def explanation(self, indent: str = "", width: int = 0, *, raw: bool = False) -> list[str]:
        lines = [fold_lines(line, indent, width) for line in self.detail]
        lines += [f"{indent}{self.deciding_title()}:"] if self.deciding else []
        return lines + [
            each.show(raw=raw, indent=indent + "  ", width=width) for each in self.deciding_shown()
        ]


def _prepare(script: Script, control: Control, settings: dict[str, object], *, fresh: bool) -> None:
    """Bring the venue to the script's start. Raises `UserError`."""
    preamble = script.preamble
    if fresh:
        start = {"day.at": preamble.start} if preamble.start else {}
        control.reset(settings | preamble.settings | start)
    elif preamble.settings:
        raise UserError("its `set` lines need a fresh day, and this venue's is in use; --reset ends that day")
    elif preamble.start:
        control.clock(preamble.start)


def parts_of(script: Script) -> tuple[Step, list[Step]]:
    """What comes before the first step, and the steps. A file with no `step` line is one."""
    return (script.steps[0], script.steps[1:]) if script.steps[1:] else (Step(""), script.steps)


async def run(
    script: Script,
    protocol: str,
    control: Control,
    options: Options,
    report: Callable[[Result], None],
    settings: dict[str, object] | None = None,
    *,
    fresh: bool = True,
) -> None:
    """The venue is reset only if there is something to play. After a failure, the rest is skipped."""
    start = partial(_prepare, script, control, settings or {}, fresh=fresh)
    variant = protocol + (", mirrored" if script.mirrored else "")
    opening, steps = parts_of(script)
    play = Play(script.preamble, protocol, control, options)
    begun, stopped = False, script.why_skipped(opening, protocol)
    async with play.stack:
        for step in steps:
            result = Result(script.source, step.name, variant, rule=step.rule)
            why = stopped or script.why_skipped(step, protocol)
            started = time.monotonic()
            if why:
                result.outcome, result.detail = "skipped", [why]
            else:
                lines = ([] if begun else opening.lines) + step.lines
                if stop := await play_lines(play, lines, result, None if begun else start):
                    result.detail += await _books(play)
                    with suppress(UserError):
                        result.deciding = await play.deciding(stop.line)
                begun, stopped = True, "an earlier step failed" if result.outcome == "failed" else ""
            result.seconds = time.monotonic() - started
            report(result)


class Stop(NamedTuple):
    cause: Exception
    line: str  # the one that failed
    unplayed: list[Line]


async def play_lines(
    play: Play, lines: list[Line], result: Result, start: Callable[[], None] | None = None
) -> Stop | None:
    """Fills in `result`, but for the evidence of a failure."""
    place, played, stop = [result.source], 0, None
    try:
        if start is not None:
            await play.ask(start)
            await play.begin()
        for line in lines:
            if line.action is not None and not line.text.lower().startswith("expect"):
                play.start_action()
                if line.text.lower().split()[0] not in _OF_THE_CLOCK:
                    play.evidence.start_action()
            if line.action is not None:
                place = [f"{result.source}:{line.number}: {line.text}" if line.number else result.source]
            played += 1
            await play_line(play, line)
        play.refuse_stray_rejects()
    except (Failure, UserError, ValueError) as problem:
        stop = Stop(problem, lines[played - 1].text if played else "", lines[played:])
        why = problem.lines() if isinstance(problem, Failure) else [str(problem)]
        rule = [f"rule: {result.rule}"] if result.rule and not isinstance(problem, Breach) else []
        result.outcome, result.detail = "failed", [*place, *why, *rule]
        result.reason = problem.reason() if isinstance(problem, Failure) else str(problem)
    with suppress(UserError):
        result.messages = await play.transcript()
    return stop


async def _books(play: Play) -> list[str]:
    books: list[str] = []
    with suppress(UserError):
        for symbol in play.symbols:
            rows = book_lines(await play.ask(play.control.book, symbol))
            books += [f"book {symbol}:", *[f"  {row}" for row in rows[:_BOOK_SHOWN] or ["empty"]]]
    return books


async def play_line(play: Play, line: Line) -> None:
    play.options.narrate(
        "comment" if line.action is None else "check" if line.checks else "action", line.text
    )
    if line.action is not None:
        await line.action(play)
        if not line.checks:
            await play.settle()
