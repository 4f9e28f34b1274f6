"""Results as JUnit XML, and as one HTML page that needs nothing else."""

import datetime
import html
from collections import Counter
from importlib.metadata import version
from typing import Final
from xml.etree import ElementTree

from ...log_lines import Logged
from ...terminal import UNFOLDED, harmless
from .runner import NOT_CHOSEN, Result

_POLICY: Final = "default-src 'none'; style-src 'unsafe-inline'"
_STYLE: Final = """
body { font: 13px/1.3 system-ui, sans-serif; margin: .8rem auto; padding: 0 1rem; max-width: 100rem;
  color: #1c2430 }
h1 { font-size: 19px; margin: 0 0 .3rem } h2 { font-size: 15px; margin-top: 2rem } h3 { font-size: 13px }
p { margin: .2rem 0 } a { color: inherit; font-weight: 600; text-decoration: none }
li a::after { content: ":" }
dl { display: flex; flex-wrap: wrap; gap: 0 1.2rem; margin: .3rem 0 .5rem; overflow-wrap: anywhere }
dt, dd { display: inline; margin: 0 } dt { color: #596273 }
ol { columns: 24rem; gap: .6rem; margin: 0; padding: 0; list-style: none; font-size: 11.5px }
li, details { border-left: 4px solid #2e9e5b; margin-bottom: 2px; padding: 1px 6px; background: #f5f7fa;
  break-inside: avoid; overflow-wrap: anywhere }
.failed, .unreadable { border-color: #d2372f; background: #fdf0ef }
.skipped { border-color: #a9b0bb; color: #596273 }
b { font-variant: all-small-caps; letter-spacing: .04em } summary { cursor: pointer }
pre { font: 12px/1.5 ui-monospace, monospace; white-space: pre-wrap; overflow-wrap: anywhere }
.message { font: 12px/1.5 ui-monospace, monospace; white-space: pre-wrap; margin: 0; padding: 0; border: 0;
  background: none }
.message summary { list-style: none } .message summary:hover { background: #e3e8ef }
.message pre { margin: 0 0 .3rem 2rem; color: #596273 }
"""


def facts_of_run() -> dict[str, str]:
    now = datetime.datetime.now(datetime.UTC)
    return {"Date": f"{now:%Y-%m-%d %H:%M:%S} UTC", "Version": f"afterbell {version('afterbell')}"}


def unchecked(results: list[Result]) -> str:
    parts = dict.fromkeys(part for result in results for part in result.unchecked)
    if not parts:
        return ""
    return f"Not checked: {', '.join(parts)}. For those, a launched client must answer `report`."


def _verdict(results: list[Result]) -> str:
    if any(result.outcome in ("failed", "unreadable") for result in results):
        return "FAILED"
    if any(result.detail == [NOT_CHOSEN] for result in results):
        return "INCOMPLETE"
    if unchecked(results):
        return "PASSED, with parts not checked"
    return "PASSED" if any(result.outcome == "passed" for result in results) else "NOTHING RAN"


def _reason(result: Result) -> str:
    if result.outcome == "passed":
        return result.rule
    return result.reason or " ".join(result.detail[:2])


def summary(results: list[Result]) -> str:
    counts = Counter[str](result.outcome for result in results)
    outcomes = ["passed", "failed", "skipped", *["unreadable"] * bool(counts["unreadable"])]
    return ", ".join(f"{counts[outcome]} {outcome}" for outcome in outcomes)


def _text(*lines: str) -> str:
    """XML cannot hold every character."""
    text = harmless("\n".join(lines)).replace("\ufffe", "?").replace("\uffff", "?")
    return text.encode(errors="replace").decode()


def junit(results: list[Result], name: str, facts: dict[str, str]) -> str:
    counts = Counter(result.outcome for result in results)
    totals = {
        "tests": len(results),
        "failures": counts["failed"],
        "errors": counts["unreadable"],
        "skipped": counts["skipped"],
    }
    root = ElementTree.Element("testsuites")
    seconds = f"{sum(result.seconds for result in results):.3f}"
    suite = ElementTree.SubElement(
        root, "testsuite", {key: str(value) for key, value in totals.items()}, name=name, time=seconds
    )
    properties = ElementTree.SubElement(suite, "properties")
    for key, value in (facts | {"Unchecked": unchecked(results)}).items():
        if value:
            ElementTree.SubElement(properties, "property", name=key.lower(), value=_text(value))
    for result in results:
        names = {"classname": _text(result.source), "name": _text(result.title)}
        case = ElementTree.SubElement(suite, "testcase", names, time=f"{result.seconds:.3f}")
        if result.outcome != "passed":
            tag = {"failed": "failure", "skipped": "skipped", "unreadable": "error"}[result.outcome]
            why = ElementTree.SubElement(case, tag, message=_text(_reason(result)))
            why.text = _text(*result.explanation(width=UNFOLDED))
        if result.outcome == "failed":
            messages = [each.show(raw=True, width=UNFOLDED) for each in result.messages]
            ElementTree.SubElement(case, "system-out").text = _text(*messages)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def _html(*lines: str) -> str:
    return html.escape(_text(*lines))


def _first_failure(results: list[Result]) -> str:
    """One bug often fails many steps, and the first tells most."""
    for number, result in enumerate(results, start=1):
        if result.outcome == "failed":
            return f'The first failure is <a href="#step-{number}">{_html(result.title)}</a>. '
    return ""


def _messages(heading: str, messages: list[Logged]) -> list[str]:
    """A click on one shows its raw fields and bytes."""
    parts = [f"<h3>{heading}</h3>"] if messages else []
    for each in messages:
        line, raw = _html(each.lead + each.text), _html(*each.raw(width=UNFOLDED))
        parts.append(
            f'<details class="message"><summary>{line}</summary><pre>{raw}</pre></details>'
            if raw
            else f'<p class="message">{line}</p>'
        )
    return parts


def page(results: list[Result], name: str, facts: dict[str, str]) -> str:
    """First all that a sign-off needs, and then the messages of each step."""
    is_one_run = len({(result.source, result.variant) for result in results}) == 1 and results[0].step
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{_html(name)}</title><style>{_STYLE}</style>",
        f"<h1>{_html(name)}: {_verdict(results)}</h1>",
        f"<p>{summary(results)}. {_first_failure(results)}{_html(unchecked(results))}</p><dl>",
        *[f"<div><dt>{key}</dt> <dd>{_html(value)}</dd></div>" for key, value in facts.items()],
        "</dl><ol>",
    ]
    for number, result in enumerate(results, start=1):
        title = f'<a href="#step-{number}">{_html(result.step if is_one_run else result.title)}</a>'
        parts.append(
            f'<li class="{result.outcome}"><b>{result.outcome}</b> {title} {_html(_reason(result))}</li>'
        )
    parts.append("</ol><h2>Messages</h2><p>Click a message for its raw fields and bytes.</p>")
    for number, result in enumerate(results, start=1):
        shown = " open" if result.outcome in ("failed", "unreadable") else ""
        parts.append(f'<details id="step-{number}" class="{result.outcome}"{shown}>')
        parts.append(f"<summary><b>{result.outcome}</b> {_html(result.title)}</summary>")
        for heading, lines in (("Why", result.detail), ("Not checked", result.unchecked)):
            parts += [f"<h3>{heading}</h3><pre>{_html(*lines)}</pre>"] if lines else []
        parts += _messages(result.deciding_title().capitalize(), result.deciding_shown())
        parts += _messages("Messages", result.messages)
        parts.append("</details>")
    return "\n".join(parts) + "\n</html>\n"
