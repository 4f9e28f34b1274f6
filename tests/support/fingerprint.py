"""A digest of all that seeded days send and log. A change that is only for speed must leave it alone.

Run `make fingerprint ARGS="FIRST_SEED LAST_SEED STEPS"` before and after, or on two builds, and compare.
"""

import hashlib
import random
import sys
from contextlib import suppress

from msgspec import structs

from afterbell.clients import Inexpressible
from afterbell.protocol.errors import ProtocolError
from afterbell.protocol.notes import Note
from afterbell.protocol.protocols import PROTOCOLS

from .flow import MOMENTS, WITH_ROUTING, cents, random_order
from .rig import Rig

DAMAGE = b"\x00\x01\n =.-0159AY\xb2\xff"


def damaged(draws, message):
    place, other = draws.randrange(len(message)), bytes([draws.choice(DAMAGE)])
    return message[:place] + draws.choice([other, other, other * 2, b""]) + message[place + 1 :]


def request(draws, dialect, name, orders):
    """An add, or a change to a recent order, which may be finished."""
    draw = draws.random()
    if draw < 0.55 or not orders:
        orders[name] = random_order(draws, kinds=WITH_ROUTING)
        return dialect.enter(name, orders[name])
    old = draws.choice(list(orders)[-12:])
    if draw < 0.75:
        return dialect.cancel(old, orders[old], draws.choice([0, 0, 100]), name)
    if draw < 0.8:
        return dialect.modify(old, orders[old].side, draws.choice([100, 500]))
    changed = {"price": cents(draws)} if draw < 0.9 else {"quantity": draws.choice([100, 700])}
    orders[name] = structs.replace(orders[old], **changed)
    return dialect.replace(old, orders[old], name, orders[name])


def fingerprint(seed, steps):
    """Returns the digest and the number of messages. One request in ten is damaged."""
    draws, accounts = random.Random(seed), {f"USER{place}": each for place, each in enumerate(PROTOCOLS, 1)}
    settings = {"day.at": "04:00", "day.seed": seed, "limits.account_log": 10**7}
    settings |= {f"accounts.{name}.latency": "300ms" if seed % 3 == 0 else "0" for name in accounts}
    settings |= {
        "accounts.DROP.password": "secret",
        "accounts.DROP.drop_copy": [f"FRM{n}" for n in range(1, 6)],
    }
    rig, digest = Rig(settings, only="ZVZZT"), hashlib.sha256()
    lines = [(rig.login(name, protocol), {}) for name, protocol in accounts.items()]
    for step in range(steps):
        moment = MOMENTS[step * len(MOMENTS) // steps]
        rig.at(moment if step * len(MOMENTS) % steps < len(MOMENTS) else rig.day.now + 10**7)
        rig.day.context.wall_ms += draws.randrange(700)
        line, orders = draws.choice(lines)
        with suppress(Inexpressible):
            message = request(draws, line.dialect, str(step + 1), orders)
            is_text = line.protocol in ("fix", "flite")
            if draws.random() < 0.1:  # not OUCH 5.0's number, or all later ones would be resends
                kept = 5 if is_text else 9 * (line.protocol == "ouch" and len(message) > 10)
                message = message[:kept] + damaged(draws, message[kept:-1]) + message[-1:]
            try:
                line.submit(message.decode("latin-1") if is_text else message)
            except ProtocolError as error:
                digest.update(str(error).encode())
    for name, messages in rig.sent.items():
        digest.update(repr((name, messages)).encode())
    for port in rig.day.ports.values():
        entries = port.log.after(0, port.log.count)
        digest.update(
            repr([(*head, str(said) if isinstance(said, Note) else said) for *head, said in entries]).encode()
        )
    return digest.hexdigest()[:16], sum(map(len, rig.sent.values()))


if __name__ == "__main__":
    first, last, length = map(int, sys.argv[1:] or [1, 12, 6000])
    for each in range(first, last + 1):
        print("seed {}: {}, {:,} messages".format(each, *fingerprint(each, length)), flush=True)
