"""The docs' examples run, and the docs list the whole public surface."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

from afterbell import clients
from afterbell.clients.cli import app
from afterbell.server.config.schema import LISTINGS, SECTIONS, settings_of

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A block that names a file is saved as that file. A `console` block is not run: it installs, or never ends.
BLOCK = re.compile(r"^```(sh|python|scenario|toml|csv) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUNNERS = {"sh": ["bash", "-e"], "python": ["python"], "scenario": ["afterbell", "run"]}


@pytest.mark.long
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_its_examples_run(page, exchange, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for language, name, text in BLOCK.findall(page.read_text()):
        (tmp_path / (name or "example")).write_text(text)
        if not name:
            environment = os.environ | {"PATH": path, "AFTERBELL_CONNECT": exchange.url}
            run = subprocess.run(
                [*RUNNERS[language], "example"],
                cwd=tmp_path,
                env=environment,
                capture_output=True,
                text=True,
                check=False,
            )
            assert run.returncode == 0, text + run.stdout + run.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_its_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_setting_is_listed_with_its_default():
    text = (ROOT / "docs" / "configuration.md").read_text()
    tables = SECTIONS | {f"{name}.NAME": listing.entry for name, listing in LISTINGS.items()}
    rows = [
        f"| `{name}.{key}` | `{each.kind.toml(each.default)}` |"
        for name, table in tables.items()
        for key, each in settings_of(table).items()
    ]
    assert [row for row in rows if row not in text] == []


def test_every_route_command_and_public_name_is_listed():
    text = "".join((ROOT / "docs" / name).read_text() for name in ("control-api.md", "python.md"))
    routes = re.findall(
        r'"((?:GET|PUT|POST|DELETE) /[^"]+)"', (ROOT / "server" / "control" / "routes.py").read_text()
    )
    assert [
        name for name in [*routes, *get_command(app).commands, *clients.__all__] if f"`{name}" not in text
    ] == []
