"""The docs' samples are what the commands print, and their links lead somewhere."""

import re

import pytest

from afterbell.server.config.schema import LISTINGS, SECTIONS, settings_of
from support import samples
from support.sample_shell import COLUMNS, ROOT
from support.samples import FENCE, PAGES

SOURCE_FOLDERS = ("protocol", "engine", "server", "clients", "examples", "benchmarks", "tests")
SOURCE_SUFFIXES = (".py", ".js", ".html", ".scenario", ".toml", ".yml", ".md")
JSON_OR_CSV = re.compile(r'\s*[{\[]["{\[]|\s*"\w+": |[^ ,]*(,[^ ,][^,]*|,){3}')
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def links_of(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text()))
    return re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose)


def anchors_of(page):
    """As GitHub makes them."""
    anchors = []
    for heading in re.findall(r"^#+ +(.+?) *$", FENCE.sub("", page.read_text()), re.MULTILINE):
        words = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", heading)
        slug = anchor = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
        repeats = 0
        while anchor in anchors:
            repeats += 1
            anchor = f"{slug}-{repeats}"
        anchors.append(anchor)
    return anchors


def leads_somewhere(link, page):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


@pytest.mark.long
@pytest.mark.timeout(900)
@pytest.mark.parametrize(
    "page", [page for page in PAGES if FENCE.search(page.read_text())], ids=lambda page: page.name
)
def test_its_samples_are_what_is_printed(page):
    if problems := samples.problems_of(page):
        pytest.fail("\n\n".join([*problems, "`make samples` rewrites output that differs."]), pytrace=False)


@each_page
def test_its_samples_fit_a_terminal(page):
    blocks = [block for block in samples.blocks_of(page.read_text()) if block.language == "console"]
    shown = [line for block in blocks for step in samples.commands_of(block) for line in step.shown]
    assert [line for line in shown if len(line) > COLUMNS and not JSON_OR_CSV.match(line)] == []


@each_page
def test_its_links_lead_to_a_file_and_a_heading(page):
    assert [link for link in links_of(page) if not leads_somewhere(link, page)] == []


def test_pointers_in_the_source_lead_to_a_file_and_a_heading():
    files = [*ROOT.iterdir(), *(file for folder in SOURCE_FOLDERS for file in (ROOT / folder).rglob("*"))]
    pointers = [
        (str(file.relative_to(ROOT)), pointer)
        for file in files
        if file.suffix in SOURCE_SUFFIXES or file.name in ("Dockerfile", "Makefile")
        for pointer in re.findall(r"\bdocs/[a-z0-9-]+\.md(?:#[\w-]+)?", file.read_text(errors="replace"))
    ]
    assert pointers
    assert [each for each in pointers if not leads_somewhere(each[1], ROOT / "README.md")] == []


def test_every_page_can_be_reached_from_the_readme():
    reached = [(ROOT / "README.md").resolve()]
    for page in reached:
        targets = {(page.parent / link.partition("#")[0]).resolve() for link in links_of(page)}
        reached += [
            each for each in targets if each.suffix == ".md" and each.exists() and each not in reached
        ]
    assert [page.name for page in PAGES if page.resolve() not in reached] == []


def test_every_setting_is_listed_with_its_default():
    text = (ROOT / "docs" / "settings.md").read_text()
    tables = SECTIONS | {f"{name}.NAME": listing.entry for name, listing in LISTINGS.items()}
    rows = [
        f"| `{name}.{key}` | `{each.kind.toml(each.default)}` |"
        for name, table in tables.items()
        for key, each in settings_of(table).items()
    ]
    assert [row for row in rows if row not in text] == []


def test_a_link_needs_its_file_and_its_heading(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `--json` flag, & M-ELO\n## Twice\n## Twice\n```sh\n# comment\n```\n")
    assert anchors_of(page) == ["the---json-flag--m-elo", "twice", "twice-1"]
    links = ["page.md", "#twice-1", "page.md#twice", "page.md#comment", "#thrice", "other.md"]
    assert [link for link in links if leads_somewhere(link, page)] == links[:3]
