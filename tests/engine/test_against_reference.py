from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from afterbell.clients.tools.event_lines import event_name
from afterbell.protocol import ouch50
from afterbell.protocol.money import to_units
from support.reference_book import ReferenceBook
from support.rig import Rig

sizes = st.sampled_from([1, 50, 100, 150, 400])
# Some far enough out to need the sorted index, and all within Limit Order Protection.
prices = (st.integers(-3, 3) | st.integers(-40, 40)).map(lambda cents: 100_000 + 100 * cents)
earlier = st.integers(1, 12)
requests = st.one_of(
    st.tuples(
        st.just("enter"),
        st.sampled_from([1, -1]),
        sizes,
        prices,
        st.booleans(),
        st.sampled_from([False, False, True]),
    ),
    st.tuples(st.just("cancel"), earlier, st.just(0) | sizes),
    st.tuples(st.just("replace"), earlier, sizes, prices),
)


def message_and_events(reference, number, request):
    match request:
        case ("enter", sign, quantity, price, hidden, ioc):
            message = ouch50.EnterOrder(
                number,
                "B" if sign > 0 else "S",
                quantity,
                "ZVZZT",
                price,
                "3" if ioc else "0",
                "N" if hidden else "Y",
            )
            return message, reference.enter(number, sign, quantity, price, hidden, ioc)
        case ("cancel", back, intended):
            return ouch50.CancelOrder(max(0, number - back), intended), reference.cancel(
                number - back, intended
            )
    _, back, quantity, price = request
    original = reference.find(number - back)
    message = ouch50.ReplaceOrder(
        max(0, number - back), number, quantity, price, "0", "N" if original and original.hidden else "Y"
    )
    return message, reference.replace(number - back, number, quantity, price)


def compare(script):
    rig, reference = Rig(), ReferenceBook()
    line = rig.login("USER1", "ouch")
    for number, request in enumerate(script, start=1):
        message, expected = message_and_events(reference, number, request)
        line.submit(message)
        heard = [event for reply in line.take_raw() for event in line.dialect.tracker.read(reply)]
        assert [
            (int(each.id), event_name(each), each.quantity, to_units(getattr(each, "price", "0")))
            for each in heard
        ] == expected
        for sign in (1, -1):
            pieces = rig.market().side(sign).pieces()
            assert [(piece.order.key, piece.shares) for piece in pieces] == [
                (order.number, order.open) for order in reference.side(sign)
            ]


@settings(max_examples=150)
@given(st.lists(requests, min_size=10, max_size=80))
def test_the_engine_gives_the_events_of_a_slow_obvious_book(script):
    compare(script)


def test_a_book_with_many_levels_that_come_and_go():
    random = Random(1)
    script = []
    for _ in range(1500):
        sign = random.choice([1, -1])
        script.append(("enter", sign, 100, 1_000_000 - sign * 100 * random.randint(1, 3000), False, False))
        script += [("cancel", random.choice([1, 1, 1, 1, 1, 3]), 0)]
    compare(script)
