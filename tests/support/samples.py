"""The docs' samples: runs a page's blocks in order, and compares what they print with what the page shows.

- In a ```console block, `$ ` starts a command and `\\` continues it. The lines after it are its output, where
  a line of `...` stands for any lines and `...` within a line for any text. A command that is meant to fail
  is followed by `$ echo $?`.
- A ```python or ```scenario block is run, and a ```text output block that comes next is what it prints.
- A block with a file name, such as ```toml firm.toml, is saved under that name. No other block is run.
- The venue has a still clock at 09:30 on 2026-03-16. `$ afterbell serve ARGS` starts another in its place.
- A default port's number, in a command or a program, stands for the port that the venue really has.

`make samples ARGS="docs/PAGE.md"` rewrites the outputs that differ.
"""

import difflib
import os
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

from support.sample_shell import ROOT, CannotRun, shell_for

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CUT = "..."
FENCE = re.compile(r"^( *)```(\S*) ?(.*)\n((?s:.*?))^\1```$", re.MULTILINE)
RUNNERS = {"python": "python sample.py", "scenario": "afterbell run sample.scenario"}


@dataclass
class Block:
    language: str
    name: str
    lines: list[str]
    start: int  # the index of its first line in the page
    indent: str


@dataclass
class Step:
    """A file to save, a command to run, or both."""

    line: int
    command: str = ""
    file: tuple[str, str] | None = None
    shown: list[str] | None = None  # None if the page does not show the output
    start: int = 0  # the index in the page of the first line that is shown
    indent: str = ""
    may_fail: bool = False


@dataclass
class Outcome:
    failures: list[str] = field(default_factory=list)
    stale: list[tuple[Step, list[str]]] = field(default_factory=list)  # each with what should be shown


def blocks_of(text):
    for found in FENCE.finditer(text):
        indent, language, name, body = found.groups()
        lines = [line.removeprefix(indent) for line in body.splitlines()]
        yield Block(language, name, lines, text.count("\n", 0, found.start()) + 1, indent)


def commands_of(block):
    steps = []
    for index, line in enumerate(block.lines, block.start):
        last = steps[-1] if steps else None
        if last and last.command.endswith("\\") and not last.shown:
            last.command += "\n" + line
            last.start += 1
        elif line.startswith("$ "):
            if last and line.startswith("$ echo $?"):
                last.may_fail = True
            steps.append(Step(index + 1, line[2:], shown=[], start=index + 1, indent=block.indent))
        elif last:
            last.shown.append(line)
        else:
            raise CannotRun(f"{index + 1}: a ```console block starts with `$ ` and a command")
    return steps


def steps_of(text):
    steps, program = [], None
    for block in blocks_of(text):
        body = "".join(f"{line}\n" for line in block.lines)
        before, program = program, None
        if (block.language, block.name) == ("text", "output"):
            if before is None:
                raise CannotRun(f"{block.start}: this output follows no ```python or ```scenario block")
            before.shown, before.start, before.indent = block.lines, block.start, block.indent
        elif block.name:
            steps.append(Step(block.start, file=(block.name, body)))
        elif block.language == "console":
            steps += commands_of(block)
        elif command := RUNNERS.get(block.language):
            program = Step(block.start, command, (command.split()[-1], body))
            steps.append(program)
    return steps


def is_cut(line):
    return line.strip() == CUT


def line_fits(shown, printed):
    return re.fullmatch(".*".join(map(re.escape, shown.rstrip().split(CUT))), printed) is not None


def fits(shown, printed):
    reached = {0}  # how many printed lines the shown lines so far can stand for
    for line in shown:
        if is_cut(line):
            reached = set(range(min(reached), len(printed) + 1))
        else:
            reached = {at + 1 for at in reached if at < len(printed) and line_fits(line, printed[at])}
        if not reached:
            return False
    return len(printed) in reached


def _anchors(shown, printed):
    """The pairs of a shown and a printed line that still fit, in order, with the most text among them."""
    worth = [[0] * (len(printed) + 1) for _ in range(len(shown) + 1)]
    pairs = {}
    for i in reversed(range(len(shown))):
        for j in reversed(range(len(printed))):
            worth[i][j] = max(worth[i + 1][j], worth[i][j + 1])
            if not is_cut(shown[i]) and line_fits(shown[i], printed[j]):
                paired = worth[i + 1][j + 1] + len(shown[i]) + 1
                pairs[i, j] = paired >= worth[i][j]
                worth[i][j] = max(worth[i][j], paired)
    i = j = 0
    while i < len(shown) and j < len(printed):
        if pairs.get((i, j)):
            yield i, j
            i, j = i + 1, j + 1
        elif worth[i][j + 1] > worth[i + 1][j]:
            j += 1
        else:
            i += 1


def _refill(shown, printed):
    """For lines that no longer fit. Around a cut, it shows as many lines as were shown before."""
    cuts = [index for index, line in enumerate(shown) if is_cut(line)]
    if not cuts:
        return printed
    head, tail = cuts[0], len(shown) - 1 - cuts[-1]
    if head + tail >= len(printed) and head + tail:
        return printed
    return [*printed[:head], shown[cuts[0]], *printed[len(printed) - tail :]]


def refreshed(shown, printed):
    """What the page should show: the printed lines, with the cuts that still fit."""
    lines, from_i, from_j = [], 0, 0
    for i, j in [*_anchors(shown, printed), (len(shown), len(printed))]:
        lines += _refill(shown[from_i:i], printed[from_j:j]) + shown[i : i + 1]
        from_i, from_j = i + 1, j + 1
    return lines


def play(name, text):
    outcome = Outcome()
    try:
        steps = steps_of(text)
    except CannotRun as problem:
        return Outcome([f"{name}:{problem}"])
    with shell_for(text) as shell:
        for step in steps:
            if step.file:
                shell.save(*step.file)
            if not step.command:
                continue
            where = f"{name}:{step.line}: $ {step.command}"
            try:
                status, printed = shell.run(step.command)
            except CannotRun as problem:
                outcome.failures.append(f"{where}\n{problem}")
                break
            if status and not step.may_fail:
                outcome.failures.append("\n".join([where, *printed, f"It exited with {status}."]))
            elif step.shown is not None and not fits(step.shown, printed):
                outcome.stale.append((step, refreshed(step.shown, printed)))
    return outcome


def difference(name, step, lines):
    diff = difflib.unified_diff(step.shown, lines, "shown", "printed", lineterm="")
    return "\n".join([f"{name}:{step.line}: $ {step.command}", *diff])


def problems_of(page):
    name = os.path.relpath(page, ROOT)
    outcome = play(name, page.read_text())
    return [*outcome.failures, *(difference(name, *each) for each in outcome.stale)]


def rewrite(page):
    """Prints what it changes. Returns the problems that are left for the writer."""
    name, text = os.path.relpath(page, ROOT), page.read_text()
    outcome = play(name, text)
    lines = text.split("\n")
    for step, fresh in outcome.stale:
        print(difference(name, step, fresh))
        if lost := [line for line in step.shown if CUT in line and not is_cut(line) and line not in fresh]:
            print(f"NOTE: put `{CUT}` back for what varies. These no longer fit:", *lost, sep="\n  ")
    for step, fresh in reversed(outcome.stale):
        if any(line.startswith(("$ ", "```")) for line in fresh):
            outcome.failures.append(f"{name}:{step.line}: cut the output lines that start with `$ ` or ```")
        else:
            lines[step.start : step.start + len(step.shown)] = [(step.indent + x).rstrip() for x in fresh]
    if page.read_text() != text:
        outcome.failures.append(f"{name} was edited while its samples ran, so it is left as it is")
    elif outcome.stale:
        page.write_text("\n".join(lines))
    return outcome.failures


def main(names):
    failures = [failure for page in [*map(Path, names)] or PAGES for failure in rewrite(page)]
    sys.exit("\n\n".join(f"FAILED {failure}" for failure in failures) or None)


if __name__ == "__main__":
    main(sys.argv[1:])
