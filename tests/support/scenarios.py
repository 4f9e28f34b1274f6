"""Playing a scenario on the `exchange` fixture."""

from afterbell.clients.tools.scenarios import runner
from afterbell.clients.tools.scenarios.play import Options


async def play(exchange, script, protocol="ouch"):
    results = []
    await runner.run(script, protocol, exchange, Options(), results.append)
    return results[0]
