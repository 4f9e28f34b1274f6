"""One test or more for each row of FIX 4.2's session rules, over a socket."""

import pytest

from afterbell.protocol.fix import codec
from support.rig import Rig, fix_message
from support.wire import Fix, eventually, has, login, reasons

ORDER = "21=1|55=ZVZZT|54=1|38=100|40=2|44=10.00|"


@pytest.fixture
def port(exchange):
    return exchange.ports["fix"]


@pytest.fixture
def fix(port):
    with Fix(port) as client:
        assert has(client.log_on(), "35=A|34=1|49=INET|56=USER1|98=0|108=30")
        yield client


def is_alive(fix):
    fix.send("35=1|112=there|")
    return has(fix.next(), "35=0|112=there")


@pytest.mark.parametrize(
    "garble",
    [
        lambda m: m[:-4] + b"999\x01",
        lambda m: m.replace(b"\x019=", b"\x019=0", 1).replace(b"112=x", b"112=xx"),
        lambda m: m[10:],
    ],
)
def test_a_garbled_message_is_discarded_and_takes_no_number(fix, exchange, garble):
    fix.socket.sendall(garble(fix_message("USER1", 2, "35=1|112=x|")))
    assert is_alive(fix)
    assert "garbled" in reasons(exchange)


@pytest.mark.parametrize(
    ("account", "first"),
    [
        ("USER1", "35=0|"),
        ("USER1", "35=A|98=0|"),
        ("USER1", "35=A|108=30|108=5|"),
        ("NOBODY", "35=A|108=30|"),
        ("USER1", "35=A|108=30|554=wrong|"),
    ],
)
def test_a_first_message_that_is_no_valid_logon_drops_the_connection(port, account, first):
    with Fix(port, account) as client:
        client.send(first)
        assert client.rest() == b""


def test_a_second_logon_is_dropped_and_the_first_goes_on(fix, port):
    with Fix(port) as second:
        assert not second.log_on(number=2)
    assert is_alive(fix)


def test_a_number_too_high_asks_for_a_resend_and_waits_for_it(fix):
    fix.send(f"35=D|11=B|{ORDER}", 3)
    assert has(fix.next(), "35=2|7=2|16=0")
    fix.send(f"35=D|43=Y|122=20260316-14:00:00|11=A|{ORDER}", 2)
    assert [fix.next()["11"], fix.next()["11"]] == ["A", "B"]


def test_a_logon_that_is_too_high_is_answered_first(port):
    with Fix(port) as client:
        assert has(client.log_on(number=5), "35=A")
        assert has(client.next(), "35=2|7=1")
        client.send("35=4|43=Y|123=Y|36=6|", 1)
        client.number = 5
        assert is_alive(client)


def test_with_gaps_both_ways_the_resend_is_served_first(fix):
    fix.send(f"35=D|11=A|{ORDER}")
    fix.next()
    fix.send("35=2|7=2|16=0|", 9)
    assert has(fix.next(), "35=8|34=2|43=Y")
    assert has(fix.next(), "35=2|34=3|7=3")


def test_a_number_too_low_is_discarded_as_a_duplicate_or_ends_the_session(fix):
    fix.send("35=1|43=Y|122=20260316-14:00:00|112=x|", 1)
    assert is_alive(fix)
    fix.send("35=0|", 1)
    assert has(fix.next(), "35=5|58=MsgSeqNum too low, expecting 3 but received 1")
    assert fix.rest() == b""


def test_poss_dup_needs_orig_sending_time(fix):
    fix.send(f"35=D|43=Y|11=A|{ORDER}")
    assert has(fix.next(), "35=3|45=2|371=122|373=1")


def test_orig_sending_time_after_sending_time_is_a_reject_and_a_logout(fix):
    fix.send(f"35=D|43=Y|122=20260316-14:00:01|11=A|{ORDER}")
    assert has(fix.next(), "35=3|373=10")
    assert has(fix.next(), "35=5")


def test_a_wrong_comp_id_is_a_reject_and_a_logout(fix):
    fix.account = "USER2"
    fix.send("35=0|")
    assert has(fix.next(), "35=3|373=9")
    assert has(fix.next(), "35=5")


def test_a_wrong_begin_string_is_a_logout(fix):
    fix.socket.sendall(codec.rewritten(codec.parse(fix_message("USER1", 2, "35=0|")) | {"8": "FIX.4.1"}))
    assert has(fix.next(), "35=5")


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        (f"35=D|{ORDER}", "373=1|371=11"),
        (f"35=D|11=|{ORDER}", "373=4"),
        (f"35=D|11=A|{ORDER.replace('38=100', '38=x')}", "373=6|371=38"),
        ("35=0|x=1|", "373=0"),
        ("35=??|", "373=11"),
    ],
)
def test_an_invalid_message_is_rejected_and_takes_its_number(fix, body, reason):
    fix.send(body)
    assert has(fix.next(), f"35=3|45=2|{reason}")
    assert is_alive(fix)


def test_an_unsupported_message_gets_a_business_reject_and_one_of_those_gets_none(fix):
    fix.send("35=H|11=A|")
    assert has(fix.next(), "35=j|45=2|372=H|380=3")
    fix.send("35=j|45=2|372=8|380=3|")
    assert is_alive(fix)


def test_a_resend_repeats_orders_and_fills_the_rest(fix):
    assert is_alive(fix)
    fix.send(f"35=D|11=A|{ORDER}")
    report = fix.next()
    assert is_alive(fix)
    fix.send("35=2|7=1|16=0|")
    assert has(fix.next(), "35=4|34=1|43=Y|123=Y|36=3")
    assert has(fix.next(), f"35=8|34=3|43=Y|122={report['52']}|11=A")
    assert has(fix.next(), "35=4|34=4|36=5")


def test_two_resend_requests_in_one_read_are_both_served(fix):
    for name in "AB":
        fix.send(f"35=D|11={name}|{ORDER}")
        fix.next()
    fix.socket.sendall(fix_message("USER1", 4, "35=2|7=2|16=2|") + fix_message("USER1", 5, "35=2|7=3|16=3|"))
    assert [fix.next()["11"], fix.next()["11"]] == ["A", "B"]


def test_a_sequence_reset_ignores_its_own_number_and_cannot_go_down(fix):
    fix.send("35=4|36=50|", 999)
    fix.number = 49
    assert is_alive(fix)
    fix.send("35=4|36=10|")
    assert has(fix.next(), "35=3|373=5")


def test_a_logout_is_answered_and_numbers_carry_on(fix, port):
    fix.send("35=5|")
    assert has(fix.next(), "35=5|34=2")
    assert fix.rest() == b""
    with Fix(port) as again:
        assert has(again.log_on("108=30|141=Y|", 3), "35=A|34=3")


@pytest.mark.afterbell({"accounts.USER1.fix_reset": True})
def test_an_account_may_honour_reset_seq_num_flag(fix, port):
    fix.send("35=5|")
    fix.rest()
    with Fix(port) as again:
        assert has(again.log_on("108=30|141=Y|"), "35=A|34=1|141=Y")
        assert is_alive(again)


def test_long_text_on_an_order_drops_the_connection(fix):
    fix.send(f"35=D|11=A|{ORDER}58={'x' * 129}|")
    assert fix.rest() == b""


def test_a_data_field_may_hold_soh(fix):
    fix.send(f"35=D|11=A|354=6|355=a|38=7|{ORDER}")
    assert has(fix.next(), "150=0|38=100")


@pytest.mark.afterbell({"accounts.USER1.fix_addresses": "192.0.2.0/24"})
def test_an_address_list_is_kept_to(port):
    with Fix(port) as client:
        assert not client.log_on()


def test_a_soup_client_on_the_fix_port_is_told_so_in_the_log(port, exchange):
    with Fix(port) as client:
        client.socket.sendall(login())
        assert client.rest() == b""
    assert eventually(lambda: "seems to speak Soup" in exchange.output())


def altered(body, number, change):
    """`change` is given the message's fields, as text with | for SOH."""
    fields = codec.parse(fix_message("USER1", number, body))
    text = codec.join({tag: fields[tag] for tag in fields if tag not in ("8", "9", "10")}).replace(
        "\x01", "|"
    )
    return codec.encode(change(text).replace("|", "\x01"))


@pytest.mark.parametrize(
    ("body", "tag"),
    [
        (f"35=D|11=A|{ORDER}38=900|", "38"),
        ("35=1|112=a|112=a|", "112"),
        (f"35=D|11=A|{ORDER}38=900|554=x|", "38"),
    ],
)
def test_a_repeated_tag_is_rejected(fix, exchange, body, tag):
    fix.send(body)
    reject = fix.next()
    assert has(reject, f"35=3|45=2|371={tag}")
    assert "373" not in reject  # FIX 4.2 has no reason for it
    assert is_alive(fix)
    assert exchange.book("ZVZZT")["bids"] == []


def test_a_group_that_nasdaq_does_not_know_may_repeat_its_tags(fix):
    fix.send(f"35=D|11=A|{ORDER}78=2|79=X|80=50|79=Y|80=50|")
    assert has(fix.next(), "150=0")


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [("56=INET|", "", "371=56|373=1"), ("56=INET", "56=", "371=56|373=4"), ("49=USER1|", "", "371=49|373=1")],
)
def test_a_missing_comp_id_is_a_reject_alone(fix, old, new, reason):
    fix.socket.sendall(altered("35=0|", 2, lambda text: text.replace(old, new)))
    fix.number = 2
    assert has(fix.next(), f"35=3|45=2|{reason}")
    assert is_alive(fix)


def test_two_resend_requests_in_one_read_get_only_what_each_asks_for(fix):
    for name in "ABC":
        fix.send(f"35=D|11={name}|{ORDER}")
        fix.next()
    asks = [fix_message("USER1", 5 + place, f"35=2|7={n}|16={n}|") for place, n in enumerate((4, 2, 2))]
    fix.socket.sendall(b"".join(asks))
    fix.number = 7
    assert [fix.next()["11"] for _ in asks] == ["C", "A", "A"]
    assert is_alive(fix)


@pytest.mark.afterbell({"accounts.USER1.cancel_on_disconnect": True})
@pytest.mark.parametrize(("last", "number"), [("35=5|", 3), ("35=0|", 1)])
def test_nothing_follows_our_logout(fix, port, last, number):
    fix.send(f"35=D|11=A|{ORDER}")
    fix.next()
    fix.send(last, number)
    assert has(fix.next(), "35=5")
    assert fix.rest() == b""
    with Fix(port) as again:
        again.log_on(number=max(number + 1, 3))
        again.send("35=2|7=4|16=4|")
        assert has(again.next(), "35=8|150=4|58=L")


def resent_order(name, number):
    return fix_message("USER1", number, f"35=D|43=Y|122=20260316-14:00:00|11={name}|{ORDER}")


@pytest.mark.parametrize(
    "failed",
    [
        [resent_order("B", 3)[:-4] + b"999\x01"],
        [resent_order("B", 3)[:-4] + b"999\x01", resent_order("C", 4)],
        [resent_order("C", 4)],
    ],
    ids=["garbled at the end", "garbled in the middle", "left out"],
)
def test_a_resend_that_fails_is_asked_for_again_and_once(fix, failed):
    fix.send(f"35=D|11=C|{ORDER}", 4)
    assert has(fix.next(), "35=2|7=2")
    fix.socket.sendall(b"".join([resent_order("A", 2), *failed]))
    assert has(fix.next(), "11=A")
    assert has(fix.next(), "35=2|7=3|16=0")
    fix.socket.sendall(resent_order("B", 3) + resent_order("C", 4))
    assert [fix.next()["11"], fix.next()["11"]] == ["B", "C"]
    assert is_alive(fix)


def test_a_message_that_never_comes_ends_the_session(fix):
    fix.send(f"35=D|11=B|{ORDER}", 3)
    for _ in range(20):
        assert has(fix.next(), "35=2|7=2")
        fix.socket.sendall(resent_order("B", 3))
    assert has(fix.next(), "35=5|58=message 2 was asked for 20 times, and has not come")


@pytest.mark.long
def test_a_resend_that_does_not_start_is_asked_for_again(port):
    with Fix(port) as client:
        client.log_on("108=1|")
        client.send("35=0|", 3)
        assert has(client.next(), "35=2|7=2")
        while (found := client.next())["35"] in "01":
            pass
        assert has(found, "35=2|7=2")


@pytest.mark.afterbell({"accounts.USER1.fix_reset": True})
def test_such_an_account_may_reset_a_live_session(fix):
    fix.send(f"35=D|11=A|{ORDER}")
    fix.next()
    assert has(fix.log_on("108=30|141=Y|", 1), "35=A|34=1|141=Y")
    fix.send("35=F|11=B|41=A|55=ZVZZT|54=1|38=100|")
    assert has(fix.next(), "35=8|34=2|150=4")


def test_a_live_session_that_may_not_reset_is_told_of_the_setting(fix):
    assert "accounts.USER1.fix_reset" in fix.log_on("108=30|141=Y|", 1)["58"]


def test_the_logout_for_a_low_number_names_the_setting_that_would_honour_the_reset(fix, port):
    fix.send("35=5|")
    fix.rest()
    with Fix(port) as again:
        assert "accounts.USER1.fix_reset" in again.log_on("108=30|141=Y|")["58"]


@pytest.mark.parametrize(
    ("body", "answer"),
    [(f"35=D|{{}}11=A|{ORDER}", "35=8|150=8|58=U"), ("35=PQ|{}11=A|1=X|22202=2|109=FRM1|", "35=PR|22203=0")],
)
def test_a_resend_from_before_the_day_began_is_refused(fix, body, answer):
    """The client's clock is months off, and it is the client's clock that counts."""
    fix.send(body.format("43=Y|122=20260316-13:00:00|"))
    assert has(fix.next(), answer)


@pytest.mark.parametrize(("first_sent", "answer"), [("000", "150=8|58=U"), ("001", "150=0")])
def test_so_is_one_from_the_millisecond_in_which_it_began(first_sent, answer):
    rig = Rig()
    rig.day.context.began_ms = rig.day.context.wall_ms = 1_773_669_599_000  # 13:59:59 UTC on that day
    (report,) = rig.login("USER1", "fix").send(f"35=D|43=Y|122=20260316-13:59:59.{first_sent}|11=A|{ORDER}")
    assert has(report, answer)


def test_a_logons_secrets_stay_out_of_the_log_even_inside_another_message(exchange):
    with Fix(exchange.ports["fix"]) as client:
        client.log_on()
        client.send("35=0|35=A|95=6|96=SECRET|925=NEWSECRET|")
        assert client.next()["35"] == "3"
    assert "SECRET" not in str(exchange.log("USER1"))


def test_a_heartbeat_with_a_test_req_id_is_the_clients_own_unless_it_answers_ours(exchange):
    with Fix(exchange.ports["fix"]) as client:
        client.log_on()
        exchange.send("USER1", "test-request")
        asked = client.next()["112"]
        for test_id in ("mine", asked, asked):
            client.send(f"35=0|112={test_id}|")
        client.send("35=1|112=read|")
        client.next()
        assert exchange.status()["sessions"][0]["heartbeats"] == 2


@pytest.mark.parametrize("version", ["FIX.4.0", "FIX.4.1"])
def test_an_earlier_version_gets_only_what_it_has(port, version):
    with Fix(port) as client:
        for number, body in enumerate(["35=A|98=0|108=30|", f"35=D|11=A|{ORDER}", "35=H|11=A|"], start=1):
            fields = codec.parse(fix_message("USER1", number, body)) | {"8": version}
            client.socket.sendall(codec.rewritten(fields))
        logon, accepted, rejected = [client.next() for _ in range(3)]
    assert {len(time) for time in (logon["52"], accepted["52"], accepted["60"])} == {len("20260316-13:30:00")}
    assert has(rejected, f"8={version}|35=3|45=3")
    assert not {"371", "372", "373"} & rejected.keys()


@pytest.mark.afterbell({"accounts.DROP.drop_copy": "FRM1"})
def test_so_does_a_drop_copy_of_what_came_before_its_logon(fix, port):
    fix.send(f"35=D|11=A|{ORDER}")
    fix.next()
    with Fix(port, "DROP") as drop:
        for number, body in enumerate(["35=A|98=0|108=30|", "35=2|7=1|16=999999|"], start=1):
            drop.socket.sendall(
                codec.rewritten(codec.parse(fix_message("DROP", number, body)) | {"8": "FIX.4.1"})
            )
        report = next(each for each in iter(drop.next, b"") if each["35"] == "8")
    assert has(report, "8=FIX.4.1|43=Y|11=A")
    assert "." not in report["52"] + report["122"] + report["60"]
