"""The built-in scenarios, over real sockets, on both sides and every protocol."""

import re
from functools import partial

import pytest

from afterbell.clients.orders.client import DIALECTS
from afterbell.clients.scenarios import reader, runner
from afterbell.clients.scenarios.play import Options
from afterbell.server.config import load_config

FILES = reader.find([reader.BUILTIN])


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
async def test_scenario(path, exchange):
    script = reader.read(path, load_config())
    results = []
    for each in [script, reader.read(path, load_config(), mirrored=True)] if script.pivot else [script]:
        for protocol in DIALECTS:
            await runner.run(
                each,
                protocol,
                exchange,
                Options(),
                partial(runner.prepare, each, exchange),
                results.append,
            )
    assert not ["\n".join([result.title, *result.detail]) for result in results if result.outcome == "failed"]
    assert any(result.outcome == "passed" for result in results)


def test_every_clause_of_the_core_rules_has_a_scenario():
    named = {name for path in FILES for name in re.findall(r"\b[RTLE]\d+\b", path.stem)}
    counts = {"R": 9, "T": 8, "L": 6, "E": 14}
    assert named == {f"{rule}{number}" for rule, count in counts.items() for number in range(1, count + 1)}
