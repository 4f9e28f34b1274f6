"""Playing a scenario on the `exchange` fixture."""

from functools import partial

from afterbell.clients.tools.scenarios import runner
from afterbell.clients.tools.scenarios.play import Options


async def play(exchange, script, protocol="ouch"):
    results = []
    start = partial(runner.prepare, script, exchange)
    await runner.run(script, protocol, exchange, Options(), start, results.append)
    return results[0]
