from afterbell.clients import feed_events
from afterbell.engine.rules import reserve
from afterbell.protocol import ouch50
from support.rig import Rig
from support.stock import Stock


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


def random_sizes(count, seed=1, orders_before=0):
    stock = Stock(settings={"day.seed": seed})
    for _ in range(orders_before):
        stock.buy("other", 100, "9.00")
    stock.buy("r", 900_000, "10.00", display_size=300, display_range=200)
    assert stock.events() == []
    sizes = []
    for _ in range(count):
        sizes.append(stock.market.book.bids.first().shares)
        stock.sell("s", sizes[-1], "10.00")
    return sizes


def test_a_random_size_is_whole_lots_from_the_range_below_to_a_lot_under_the_range_above():
    assert set(random_sizes(40)) == {100, 200, 300, 400}


def test_random_sizes_differ_by_seed_and_by_order_and_by_nothing_else():
    assert random_sizes(10) == random_sizes(10)
    assert random_sizes(10) != random_sizes(10, seed=2)
    assert random_sizes(10) != random_sizes(10, orders_before=1)


def test_the_hash_gives_the_published_outputs_of_splitmix64():
    states = [(1234567 + step * 0x9E3779B97F4A7C15) % 2**64 for step in range(3)]
    assert [reserve._mix(state) for state in states] == [
        6457827717110365317,
        3203168211198807973,
        9817491932198370423,
    ]
