"""How the commands that play scenarios show their results, and write their reports."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from ...terminal import fold, fold_lines, one_line
from .common import a_file, complain, console, write_file

if TYPE_CHECKING:
    from ..scenarios.runner import Result

Junit = Annotated[Path | None, Option(metavar="FILE", callback=a_file, help="Write a JUnit report.")]
Html = Annotated[
    Path | None,
    Option(metavar="FILE", callback=a_file, help="Write an HTML report with the decoded messages."),
]
Verbose = Annotated[bool, Option("--verbose", "-v", help="Narrate each line, reply and feed event.")]
STYLES = {
    "comment": ("", "bold"),
    "action": ("  > ", "cyan"),
    "check": ("  ? ", "dim"),
    "reply": ("      ", "yellow"),
    "feed": ("      feed: ", "magenta"),
    "book": ("      book: ", "green"),
}
_MARKS = {"passed": ("PASS", "green"), "failed": ("FAIL", "bold red"), "skipped": ("SKIP", "dim")}


class Screen:
    def __init__(
        self, kinds: tuple[str, ...] = (), *, raw: bool = False, chosen: Collection[str] = ()
    ) -> None:
        """If steps are `chosen`, the others that are skipped are only counted."""
        self.results: list[Result] = []
        self.out = console()
        self._kinds = kinds
        self._raw = raw
        self._chosen = chosen
        self._left_out = 0

    def say(self, text: str, style: str | None = None, lead: str = "") -> None:
        self.out.print(fold_lines(text, lead), style=style)

    def narrate(self, kind: str, text: str) -> None:
        if kind in self._kinds:
            lead, style = STYLES[kind]
            self.out.print(fold(one_line(text), lead, hang=2 * bool(lead)), style=style)

    def report(self, result: "Result") -> None:
        self.results.append(result)
        if result.outcome == "unreadable":
            complain("error: " + "\n".join(result.detail))
            return
        if result.outcome == "skipped" and self._chosen and result.step not in self._chosen:
            self._left_out += 1
            return
        mark, style = _MARKS[result.outcome]
        why = f": {result.detail[0]}" if result.outcome == "skipped" else ""
        self.say(result.title + why, style, f"{mark} ")
        if result.outcome == "failed":
            for line in result.explanation(" " * len(f"{mark} "), raw=self._raw):
                self.out.print(line)

    def finish(
        self, name: str, junit: Path | None, html: Path | None, facts: dict[str, str] | None = None
    ) -> Exit:
        from ..scenarios import reports

        if self._left_out:
            self.say(f"the steps that were not chosen with --step: {self._left_out}", "dim", "SKIP ")
        if unchecked := reports.unchecked(self.results):
            self.say(unchecked, "yellow")
        self.out.print(reports.summary(self.results))
        for path, render in ((junit, reports.junit), (html, reports.page)):
            if path is not None:
                write_file(path, render(self.results, name, reports.facts_of_run() | (facts or {})))
        outcomes = {result.outcome for result in self.results}
        return Exit(2 if "unreadable" in outcomes else int("failed" in outcomes))
