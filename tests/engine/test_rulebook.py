"""The built-in scenarios, over real sockets, on both sides and every protocol."""

import re

import pytest

from afterbell.clients import Exchange
from afterbell.clients.tools.scenarios import reader, runner
from afterbell.clients.tools.scenarios.play import Options
from afterbell.protocol.protocols import PROTOCOLS
from afterbell.server.config import load_config

CONFIG = load_config()
FILES = reader.find([reader.BUILTIN])
TWO_SIDED = [path for path in FILES if reader.read(path, CONFIG).pivot]
EXAMPLES = [path for path in FILES if "example" in path.parent.name + path.stem]


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    """With one symbol, as the indicators of the others are most of what a scenario costs."""
    config = tmp_path_factory.mktemp("rulebook") / "venue.toml"
    config.write_text("[symbols.ZVZZT]\n")
    with Exchange(None, config) as started:
        yield started


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
async def test_scenario(path, venue):
    await play(path, reader.read(path, CONFIG), venue)


@pytest.mark.long
@pytest.mark.parametrize("path", TWO_SIDED, ids=lambda path: path.stem)
async def test_its_mirror_image(path, venue):
    await play(path, reader.read(path, CONFIG, mirrored=True), venue)


@pytest.mark.long
@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
async def test_a_worked_example_holds_in_the_current_edition_too(path, mirrored, venue):
    script = reader.read(path, CONFIG, mirrored=mirrored and path in TWO_SIDED)
    await play(path, script, venue, {"rules.edition": "current"})


async def play(path, script, venue, settings=None):
    text, results = path.read_text(), []
    named = {f"symbols.{name}.listing": each.listing for name, each in CONFIG.symbols.items() if name in text}
    for protocol in PROTOCOLS:
        await runner.run(script, protocol, venue, Options(), results.append, named | (settings or {}))
    assert not ["\n".join([result.title, *result.detail]) for result in results if result.outcome == "failed"]
    assert any(result.outcome == "passed" for result in results)


def test_every_clause_of_the_rules_has_a_scenario():
    named = {name for path in FILES for name in re.findall(r"\b[RTLEGDSM]\d+\b", path.stem)}
    counts = {"R": 10, "T": 8, "L": 6, "E": 15, "G": 21, "D": 9, "S": 5, "M": 8}
    assert named == {f"{rule}{number}" for rule, count in counts.items() for number in range(1, count + 1)}
