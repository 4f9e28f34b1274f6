"""How the commands that play scenarios show their results, and write their reports."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from .common import a_file, console, write_file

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
    def __init__(self, kinds: tuple[str, ...] = ()) -> None:
        self.results: list[Result] = []
        self.out = console()
        self._kinds = kinds

    def narrate(self, kind: str, text: str) -> None:
        from ..display import harmless

        if kind in self._kinds:
            self.out.print(STYLES[kind][0] + harmless(text), style=STYLES[kind][1])

    def report(self, result: "Result") -> None:
        from ..display import harmless

        self.results.append(result)
        if result.outcome == "unreadable":
            console(stderr=True).print(harmless("error: " + "\n".join(result.detail)))
            return
        mark, style = _MARKS[result.outcome]
        why = f": {result.detail[0]}" if result.outcome == "skipped" else ""
        self.out.print(harmless(f"{mark} {result.title}{why}"), style=style)
        for line in result.detail if result.outcome == "failed" else []:
            self.out.print("     " + harmless(line))

    def finish(
        self, name: str, junit: Path | None, html: Path | None, facts: dict[str, str] | None = None
    ) -> Exit:
        from ..scenarios import reports

        if unchecked := reports.unchecked(self.results):
            self.out.print(unchecked, style="yellow")
        self.out.print(reports.summary(self.results))
        for path, render in ((junit, reports.junit), (html, reports.page)):
            if path is not None:
                write_file(path, render(self.results, name, reports.facts_of_run() | (facts or {})))
        outcomes = {result.outcome for result in self.results}
        return Exit(2 if "unreadable" in outcomes else int("failed" in outcomes))
