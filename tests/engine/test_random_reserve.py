from afterbell.clients import feed_events
from afterbell.protocol import ouch50
from support.rig import Rig


def sizes_shown(seed):
    rig = Rig({"day.seed": seed})
    line = rig.login("USER1", "ouch")
    line.send(
        ouch50.EnterOrder(
            1, "B", 900_000, "ZVZZT", 100_000, options=ouch50.Options(max_floor=600, random_reserves=500)
        )
    )
    for number in range(2, 200):
        line.send(
            ouch50.EnterOrder(number, "S", rig.book.orders("ZVZZT", "buy")[0].quantity, "ZVZZT", 100_000)
        )
    return [event.quantity for event in rig.feed if isinstance(event, feed_events.Replenishment)]


def test_a_nominal_600_with_a_range_of_500_shows_100_to_1000():
    assert set(sizes_shown(1)) == set(range(100, 1001, 100))


def test_the_seed_decides_the_sizes():
    assert sizes_shown(1) == sizes_shown(1) != sizes_shown(2)
