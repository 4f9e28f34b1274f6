"""The Closing Cross against a referee that tries every price (Rule 4754(b)(2) and (3))."""

import random
from collections import Counter, namedtuple

import pytest

from afterbell.clients import feed_events
from afterbell.protocol import ouch50
from support.rig import Rig

Entry = namedtuple("Entry", "number sign shares price kind")  # a MOC has no price
BID, ASK = 99_700, 100_300


def willing(entries, sign, price):
    return [
        each
        for each in entries
        if each.sign == sign and (each.price is None or (each.price - price) * sign >= 0)
    ]


def total(entries, *kinds):
    return sum(each.shares for each in entries if not kinds or each.kind in kinds)


def referee_price(entries, bid, ask):
    middle = (bid + ask) // 2
    threshold = max(5_000, middle // 10)
    prices = [
        middle,
        *[price for price in range(0, 200_000, 100) if bid - threshold <= price <= ask + threshold],
    ]

    def merit(price):
        buys, sells = willing(entries, 1, price), willing(entries, -1, price)
        shares = min(total(buys), total(sells))
        unmatched = sum(
            max(0, total(side, "moc", "loc") - total(other)) for side, other in ((buys, sells), (sells, buys))
        )
        left_at_entered = any(
            total(side) > shares and any(each.price == price for each in side) for side in (buys, sells)
        )
        return shares, -unmatched, left_at_entered, -abs(price - middle), price

    best = max(prices, key=merit)
    return best, merit(best)[0]


def referee_allocation(entries, price, shares):
    fills = Counter()
    for sign in (1, -1):
        left = shares
        tiers = {"moc": 0, "loc": 1, "displayed": 1, "hidden": 2}
        for each in sorted(
            willing(entries, sign, price),
            key=lambda each, sign=sign: (tiers[each.kind], -sign * (each.price or 0), each.number),
        ):
            fills[each.number] += min(left, each.shares)
            left -= min(left, each.shares)
    return +fills


def random_book(seeded, line):
    entries = [Entry(1, 1, 100, BID, "displayed"), Entry(2, -1, 100, ASK, "displayed")]
    for number in range(3, seeded.randint(5, 30)):
        sign, kind = (
            seeded.choice([1, -1]),
            seeded.choice(["moc", "loc", "loc", "loc", "displayed", "hidden", "reserve"]),
        )
        if kind in ("moc", "loc"):
            price = (
                None
                if kind == "moc"
                else 100_000 + 100 * seeded.choice([seeded.randint(-8, 8), seeded.randint(-150, 150)])
            )
        else:
            price = 100_000 - sign * 100 * seeded.randint(1 if kind == "hidden" else 3, 8)
        entries.append(Entry(number, sign, 100 * seeded.randint(2, 9), price, kind))
    for each in entries:
        on_close = each.kind in ("moc", "loc")
        options = ouch50.Options(max_floor=100 if each.kind == "reserve" else None)
        flags = (
            "3" if on_close else "0",
            "N" if each.kind == "hidden" else "Y",
            "A",
            "N",
            "C" if on_close else "N",
        )
        line.send(
            ouch50.EnterOrder(
                each.number,
                "B" if each.sign > 0 else "S",
                each.shares,
                "ZVZZT",
                each.price or 0x7FFFFFFF,
                *flags,
                "",
                options,
            )
        )
    shown = [each._replace(shares=100, kind="displayed") for each in entries if each.kind == "reserve"]
    return shown + [
        each._replace(shares=each.shares - 100, kind="hidden") if each.kind == "reserve" else each
        for each in entries
    ]


@pytest.mark.parametrize("seed", range(60))
def test_price_and_allocation_agree_with_the_referee(seed):
    rig = Rig({"day.at": "15:54:59"}, only="ZVZZT")
    line = rig.login("USER1", "ouch")
    entries = random_book(random.Random(seed), line)
    price, shares = referee_price(entries, BID, ASK)
    rig.at("16:00")
    fills = [
        reply for reply in line.take() if isinstance(reply, ouch50.Executed) and reply.liquidity_flag == "C"
    ]
    got = Counter()
    for fill in fills:
        got[fill.user_ref_num] += fill.quantity
    assert got == referee_allocation(entries, price, shares)
    assert {fill.price for fill in fills} <= {price}
    (cross,) = [
        each.message for each in rig.feed if isinstance(each, feed_events.Cross) and each.symbol == "ZVZZT"
    ]
    assert (cross.shares, cross.price) == (shares, price if shares else 0)
