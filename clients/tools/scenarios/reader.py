"""From a file to a `Script`. Its mistakes are one `UserError`, each with its file and line."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Final

from ....engine.model.schedule import Schedule
from ....engine.model.times import time_of_day
from ....protocol.errors import UserError
from ....protocol.line_parser import Words, split, unknown
from ....protocol.notation import parse_price, parse_time, split_setting
from ....protocol.orders.order import CHOICES, Order
from ....protocol.protocols import PROTOCOLS
from ....server.config import Config
from ....server.config.kinds import paths_in
from ....server.errors import refuse_all
from ....server.plain_text import read_text
from ...control import Json
from .lines import await_requests, expectations, operator, orders, state
from .preamble import Preamble
from .script import Action, Line, Named, Script, Step

BUILTIN: Final = Path(__file__).with_name("rulebook")
_SUFFIXES: Final = (".scenario", ".scn", ".txt")
_PROSE: Final = re.compile(r"(?i)read.?me|licen[sc]e|changelog")
_SCRIPT_LINE: Final = re.compile(
    r"(?m)^\s*(expect|EXPECT|await|(?i:\S+\s+(buy|sell|short)\s+\d|expect (book|feed)))"
)
_BY_ACCOUNT: Final = (*CHOICES["side"], "via", "cancel-all", "send")
_EARLIEST_NEXT_DAY: Final = Schedule(early_close=True).end_of_messages
_MOST_MISTAKES: Final = 1_000  # of one file, which by then is no scenario


def find(paths: list[Path]) -> list[Path]:
    """A folder stands for the scenario files below it."""
    files: list[Path] = []
    for path in paths:
        found = sorted(filter(_may_be_scenario, path.rglob("*"))) if path.is_dir() else [path]
        if not found:
            raise UserError(f"{path} holds no file that ends in {', '.join(_SUFFIXES)}")
        files += found
    return files


def _may_be_scenario(path: Path) -> bool:
    """Editors and macOS leave hidden copies beside a file."""
    return path.suffix.lower() in _SUFFIXES and not path.name.startswith((".", "~$")) and not path.is_dir()


def is_prose(path: Path) -> bool:
    """Whether a .txt file that was found in a folder is there to be read by people."""
    if path.suffix.lower() != ".txt":
        return False
    try:
        return bool(_PROSE.match(path.stem)) or not _SCRIPT_LINE.search(read_text(path))
    except ValueError:
        return False


def shown(path: Path) -> str:
    return str(path.relative_to(BUILTIN.parent) if path.is_relative_to(BUILTIN.parent) else path)


def read(path: Path, base: Config | None, mirrored: bool = False, settings: Json | None = None) -> Script:
    try:
        text = read_text(path)
    except ValueError as error:
        raise UserError(f"{shown(path)}: {error}") from None
    return parse(text, shown(path), base, mirrored, settings)


def parse(
    text: str, source: str, base: Config | None, mirrored: bool = False, settings: Json | None = None
) -> Script:
    """`settings` count as `set` lines before its own."""
    script = Script(source, Preamble(base), mirrored)
    for key, value in (settings or {}).items():
        script.preamble.set(key, str(value))
    mistakes: list[str] = []
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            _read_line(script, number, line)
        except (ValueError, UserError) as problem:
            mistakes.append(f"{source}:{number}: {problem}\n    {line.strip()[:200]}")
            _stand_in_for(script, line)
        if len(mistakes) > _MOST_MISTAKES:
            break
    try:
        script.preamble.finish()
    except UserError as problem:
        mistakes.append(f"{source}: its `set` lines do not fit together: {problem}")
    for step in [] if mistakes else script.steps[1:] or script.steps:
        if not any(line.checks for line in step.lines):
            which = f"step {step.name!r}" if step.name else "it"
            mistakes.append(f"{source}: {which} has no `expect` line, so it could never fail")
    refuse_all(mistakes)
    return script


def _stand_in_for(script: Script, line: str) -> None:
    """For what a faulty line would have named or begun, so that later lines are not blamed for it."""
    if named := re.search(r"(?i)\bas\s+(\S+)", line):
        script.orders.setdefault(named[1].lower(), Named("", Order("buy", 1, "", "1")))
    if re.match(r"(?i)\s*\S+\s+book\b", line):
        script.rows = []


def _read_line(script: Script, number: int, text: str) -> None:
    given, comment = split(text)
    words = Words(given, script.pivot if script.mirrored else 0)
    lines, first, second = script.steps[-1].lines, words.peek(), words.peek(1)
    if not words:
        lines.extend([Line(number, comment, None)] if comment else [])
        return
    if script.rows is not None and first in ("bid", "ask"):
        script.rows.append(state.book_row(words))
        return
    script.rows = None
    action: Action | None
    # An account may be named as a line starts, as CLIENT is.
    is_namesake = first.upper() in (script.preamble.accounts() or []) and second in _BY_ACCOUNT
    if is_namesake or (first not in _LINES and (second in CHOICES["side"] or _is_account(script, first))):
        action = orders.by_account(words, script)
    elif first in _LINES:
        words.accept(first)
        action = _LINES[first](words, script)
    else:
        raise unknown(given[0], "a word that starts a line", [*_LINES, *(script.preamble.accounts() or [])])
    words.end()
    if action is not None:
        script.has_begun = True
        lines.append(Line(number, text.strip(), action, first in ("expect", "await")))


def _is_account(script: Script, word: str) -> bool:
    accounts = script.preamble.accounts()
    return word.upper() in accounts if accounts else len(word) <= 6


def _at_the_top(script: Script, what: str) -> None:
    if script.has_begun:
        raise ValueError(f"`{what}` belongs at the top, before anything happens")


def _set(words: Words, script: Script) -> None:
    _at_the_top(script, "set")
    key, _, value = split_setting(words.word("a setting"))
    parts = [value.strip('"')]
    while words:
        parts.append(words.word("").strip('"'))
    if not "".join(parts):
        raise ValueError(f"the value of {key} is missing")
    value = " ".join(parts).strip().removeprefix("=").strip().strip('"')
    if key.lower() == "history.files":  # the venue may run in another folder
        value = json.dumps(paths_in(value, Path(script.source).parent))
    script.preamble.set(key, value)


def _at(words: Words, script: Script) -> Action | None:
    time = words.word("a time of day")
    earlier, script.clock = script.clock, parse_time(time)
    if script.clock < earlier < _EARLIEST_NEXT_DAY:
        raise ValueError(f"the clock moves only forward, and is at {time_of_day(earlier)} by then")
    if script.has_begun or script.preamble.start:
        return lambda play: play.ask(play.control.clock, time)
    script.preamble.start = time
    return None


def _only(words: Words, script: Script) -> None:
    step = script.steps[-1]
    step.only.append(words.choice("a protocol", PROTOCOLS))
    while words and not words.peek().startswith('"'):
        step.only.append(words.choice("a protocol", PROTOCOLS))
    step.why_only = words.text() if words else ""


def _mirror(words: Words, script: Script) -> None:
    _at_the_top(script, "mirror")
    script.pivot = 0 if words.accept("off") else parse_price(words.word("a price, or `off`,"))


def _client(words: Words, script: Script) -> None:
    _at_the_top(script, "client")
    script.preamble.examined, script.pivot = script.account(words), 0
    script.preamble.strict = words.accept("strict")


def _step(words: Words, script: Script) -> None:
    script.clock = 0  # the step before may be skipped
    script.steps.append(Step(words.text(), words.text() if words else ""))


_LINES: Final[dict[str, Callable[[Words, Script], Action | None]]] = {
    "set": _set,
    "at": _at,
    "only": _only,
    "mirror": _mirror,
    "client": _client,
    "step": _step,
    "cancel": orders.cancel,
    "replace": orders.replace,
    "modify": orders.modify,
    "expect": expectations.expect,
    "await": await_requests.await_client,
    "tell": await_requests.tell,
    **operator.LINES,
}
