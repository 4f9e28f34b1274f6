import pytest

from afterbell.server.ports.account_log import IN, NOTE, OUT, AccountLog
from support.rig import Rig


@pytest.mark.parametrize("length", [1, 127, 128, 129, 300])
def test_the_log_keeps_exactly_its_latest_entries_wherever_a_page_ends(length):
    day = Rig().day.context.day
    log, made = AccountLog(day, length), []
    for number in range(1, 700):
        direction, message = (IN, OUT, NOTE)[number % 3], b"%d" % number * (number % 5)
        day.now += number % 7 == 0
        log.add(direction, message, "")
        log.explain(direction, message, f"why {number}")
        made.append((number, day.now, direction, message, f"why {number}"))
        for after, limit in ((0, 1000), (number - 130, 3), (number - 1, 5), (number, 5), (number + 500, 5)):
            assert log.after(after, limit) == [entry for entry in made[-length:] if entry[0] > after][:limit]
