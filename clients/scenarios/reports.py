"""Results as JUnit XML, and as one HTML page that needs nothing else."""

import html
from collections import Counter
from typing import Final
from xml.etree import ElementTree

from ..display import harmless
from .runner import Result

_POLICY: Final = "default-src 'none'; style-src 'unsafe-inline'"
_STYLE: Final = """
body { font: 15px system-ui, sans-serif; margin: 2rem auto; max-width: 75rem; color: #1c2430 }
details { border-left: 4px solid #2e9e5b; margin: .3rem 0; padding: .35rem .8rem; background: #f5f7fa }
.failed { border-color: #d2372f } .skipped { border-color: #a9b0bb; color: #596273 }
summary { cursor: pointer } summary b { display: inline-block; width: 5rem }
pre { font: 12.5px/1.5 ui-monospace, monospace; overflow-x: auto } h3 { font-size: 14px; margin-bottom: 0 }
"""


def summary(results: list[Result]) -> str:
    counts = Counter[str](result.outcome for result in results)
    outcomes = ["passed", "failed", "skipped", *["unreadable"] * bool(counts["unreadable"])]
    return ", ".join(f"{counts[outcome]} {outcome}" for outcome in outcomes)


def _text(lines: list[str]) -> str:
    """XML cannot hold every character."""
    return (
        harmless("\n".join(lines))
        .replace("\ufffe", "?")
        .replace("\uffff", "?")
        .encode(errors="replace")
        .decode()
    )


def junit(results: list[Result], name: str) -> str:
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
    for result in results:
        names = {"classname": _text([result.source]), "name": _text([result.title])}
        case = ElementTree.SubElement(suite, "testcase", names, time=f"{result.seconds:.3f}")
        if result.outcome != "passed":
            tag = {"failed": "failure", "skipped": "skipped", "unreadable": "error"}[result.outcome]
            ElementTree.SubElement(case, tag, message=_text(result.detail[:1])).text = _text(result.detail)
        if result.outcome == "failed":
            ElementTree.SubElement(case, "system-out").text = _text(result.messages)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def page(results: list[Result], name: str) -> str:
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{html.escape(name)}</title><style>{_STYLE}</style>",
        f"<h1>{html.escape(name)}</h1><p>{summary(results)}</p>",
    ]
    for result in results:
        parts.append(f'<details class="{result.outcome}"{" open" if result.outcome == "failed" else ""}>')
        parts.append(f"<summary><b>{result.outcome}</b> {html.escape(_text([result.title]))}</summary>")
        for heading, lines in (("Why", result.detail), ("Messages", result.messages)):
            parts += [f"<h3>{heading}</h3><pre>{html.escape(_text(lines))}</pre>"] if lines else []
        parts.append("</details>")
    return "\n".join(parts) + "\n</html>\n"
