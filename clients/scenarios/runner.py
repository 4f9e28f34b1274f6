"""Playing a script, step by step."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Final, Literal

from ...server.errors import UserError
from ..control import Control
from ..display import book_lines
from .failure import Failure
from .play import Options, Play
from .script import Line, Script, Step

_REASONS_SHOWN: Final = 20
_BOOK_SHOWN: Final = 40


@dataclass
class Result:
    source: str
    step: str
    variant: str  # the protocol, and whether it was mirrored
    outcome: Literal["passed", "failed", "skipped", "unreadable"] = "passed"
    detail: list[str] = field(default_factory=list)  # why it failed or was skipped
    messages: list[str] = field(default_factory=list)
    seconds: float = 0

    @property
    def title(self) -> str:
        return (self.step or self.source) + (f" [{self.variant}]" if self.variant else "")


def prepare(
    script: Script, control: Control, settings: dict[str, object] | None = None, *, fresh: bool = True
) -> None:
    """Bring the venue to the script's start. Raises `UserError`."""
    preamble = script.preamble
    if fresh:
        start = {"day.at": preamble.start} if preamble.start else {}
        control.reset({**(settings or {}), **preamble.settings, **start})
    elif preamble.settings:
        raise UserError("its `set` lines need a fresh day, and this venue's is in use; --reset ends that day")
    elif preamble.start:
        control.clock(preamble.start)


async def run(
    script: Script,
    protocol: str,
    control: Control,
    options: Options,
    start: Callable[[], None],
    report: Callable[[Result], None],
) -> None:
    """`start` is called only if there is something to play. After a failure, the rest is skipped."""
    variant = protocol + (", mirrored" if script.mirrored else "")
    opening, steps = (script.steps[0], script.steps[1:]) if script.steps[1:] else (Step(""), script.steps)
    play = Play(script.preamble, protocol, control, options)
    begun, stopped = False, script.why_skipped(opening, protocol)
    async with play.stack:
        for step in steps:
            result = Result(script.source, step.name, variant)
            why = stopped or script.why_skipped(step, protocol)
            started = time.monotonic()
            if why:
                result.outcome, result.detail = "skipped", [why]
            else:
                await _play_step(
                    play,
                    step,
                    ([] if begun else opening.lines) + step.lines,
                    None if begun else start,
                    result,
                )
                begun, stopped = True, "an earlier step failed" if result.outcome == "failed" else ""
            result.seconds = time.monotonic() - started
            report(result)


async def _play_step(
    play: Play, step: Step, lines: list[Line], start: Callable[[], None] | None, result: Result
) -> None:
    place = [result.source]
    try:
        if start is not None:
            await play.ask(start)
            await play.begin()
        for line in lines:
            if line.action is not None and not line.text.lower().startswith("expect"):
                play.start_action()
            if line.action is not None:
                place = [f"{result.source}:{line.number}: {line.text}"]
            await _play_line(play, line)
        play.refuse_stray_rejects()
    except Failure as failure:
        result.detail = failure.lines()
    except (UserError, ValueError) as problem:
        result.detail = [str(problem)]
    books: list[str] = []
    with suppress(UserError):
        result.messages = await play.transcript()
        for symbol in play.symbols() if result.detail else []:
            rows = book_lines(await play.ask(play.control.book, symbol))
            books += [f"book {symbol}:", *[f"  {row}" for row in rows[:_BOOK_SHOWN] or ["empty"]]]
    if result.detail:
        log = ["the venue's log:", *[f"  {line}" for line in result.messages[-_REASONS_SHOWN:]]]
        rule = [f"rule: {step.rule}"] if step.rule else []
        result.outcome, result.detail = (
            "failed",
            [*place, *result.detail, *rule, *books, *(log if result.messages else [])],
        )


async def _play_line(play: Play, line: Line) -> None:
    play.options.narrate(
        "comment" if line.action is None else "check" if line.checks else "action", line.text
    )
    if line.action is not None:
        await line.action(play)
        if not line.checks:
            await play.settle()
