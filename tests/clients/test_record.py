"""`afterbell record`: a stored day as a scenario."""

import asyncio
import random
from pathlib import Path
from unittest.mock import patch

import pytest
from msgspec import structs

from afterbell.clients import Exchange, Inexpressible, Order, events
from afterbell.clients.tools.files import recording
from afterbell.clients.tools.scenarios import reader
from afterbell.engine.model.times import NEVER
from afterbell.protocol import ouch42, ouch50, rash
from afterbell.protocol.errors import UserError
from afterbell.protocol.protocols import PROTOCOLS
from afterbell.server.config import load_config
from afterbell.server.store.store import Store
from afterbell.server.venue import inputs
from support import rig
from support.flow import WITH_ROUTING, random_order
from support.invariants import ROUTING, Audit
from support.random_day import RandomDay
from support.simulation import Restartable, Simulation
from support.wire import Fix, Soup, afterbell, login

FIXTURES = Path(__file__).parents[1] / "fixtures"


def record(tmp_path, *more, folder="day"):
    """Returns what it printed, and the scenario."""
    run = afterbell("record", tmp_path / "out.scenario", "--data-dir", tmp_path / folder, "--force", *more)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout + run.stderr, (tmp_path / "out.scenario").read_text()


def plays(tmp_path):
    return afterbell("run", tmp_path / "out.scenario").stdout.splitlines()[-1]


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_an_order_read_back_from_its_message_gives_the_same_bytes(protocol):
    draw, dialect, count = random.Random(1), PROTOCOLS[protocol].dialect(), 0
    for order in [random_order(draw, kinds=WITH_ROUTING) for _ in range(800)] + [
        Order("buy", 1, "A", "1", "gtmc")
    ]:
        try:
            message = dialect.enter("1", order)
        except Inexpressible:
            continue
        count += 1
        assert (
            dialect.enter(
                "1", PROTOCOLS[protocol].dialect().order(PROTOCOLS[protocol].reader.request(message).message)
            )
            == message
        ), order
    assert count > 150


class Journaling:
    """Stands in for `inputs` under a rig, and stores its day as a running venue would."""

    def __init__(self, day, folder):
        config = day.config
        self.store = Store(
            structs.replace(config, storage=structs.replace(config.storage, data_dir=str(folder)))
        )
        self.day, self.pending = day, ("", [], None)
        self.store.switch_to(self.store.create(day, config, 0, []), day)

    def submit(self, day, port, messages):
        self.pending = (port.name, messages, None)
        inputs.submit(day, port, messages)

    def apply(self, day, command):
        inputs.apply(day, command)
        self.pending = ("", [], command)

    def sent(self, outputs):
        self.store.append(self.day, *self.pending, outputs)
        self.pending = ("", [], None)


def store_an_audited_day(seed, steps, folder):
    made = []

    def start(self, *settings, **more):
        begin(self, *settings, **more)
        made.append(Journaling(self.day, folder))
        self.on_outputs = made[0].sent
        rig.inputs = made[0]

    begin = rig.Rig.__init__
    with patch.object(rig.Rig, "__init__", start), patch.object(rig, "inputs", inputs):
        fills = Audit(seed).run(steps).fills
    made[0].store.close()
    return fills


@pytest.mark.long
@pytest.mark.parametrize("seed", [0, 1, ROUTING])
def test_a_seeded_day_of_every_order_type_and_protocol_passes(tmp_path, seed):
    fills = store_an_audited_day(seed, 600, tmp_path / "day")
    said, text = record(tmp_path, "--no-check")
    assert text.count(" flag=") == fills > 50
    assert ("Left out" not in text, "notice" not in said) == (True, True)
    assert plays(tmp_path) == "1 passed, 0 failed, 0 skipped"


@pytest.mark.long
async def test_so_does_one_with_latencies_cuts_and_a_crash(tmp_path):
    with Restartable(tmp_path / "day", {"day.at": "04:00", "symbols": "ZVZZT,ZXZZT"}) as venue:
        await Simulation(3, venue).run(300, 1)
    said, text = record(tmp_path, "--no-check")
    assert ("latency USER" in text, "notice" in said) == (True, False)
    assert plays(tmp_path) == "1 passed, 0 failed, 0 skipped"


@pytest.mark.long
def test_so_does_a_day_of_bots_and_any_part_of_it(tmp_path):
    settings = {
        "bots.enabled": True,
        "day.seed": 7,
        "day.at": "15:49",
        "bots.rate": 4,
        "symbols": "IBM,ZVZZT",
    }
    with Exchange(settings | {"storage.data_dir": str(tmp_path / "day")}) as venue:
        venue.clock("15:57:30")
        venue.place("buy", 5000, "IBM", "101.00", time_in_force="ioc")
        venue.clock("16:01")
    _, whole = record(tmp_path)
    assert "operator buy 5000 IBM @ 101.00 ioc" in whole
    said, part = record(tmp_path, "--symbol", "zvzzt", "--from", "15:59", "--until", "16:00")
    assert (" closing\n" in part, "feed executed 100 IBM" in part) == (True, False)
    assert [line for line in part.splitlines() if line.startswith("at ")][-1] == "at 16:00:00"
    assert said.count("it passes") == 1


@pytest.fixture
async def small_day(tmp_path):
    (tmp_path / "firm.toml").write_text(
        "[accounts.ALGO]\ncancel_on_disconnect = true\n[accounts.B]\n[symbols.IBM]\n[symbols.X]"
    )
    with Exchange(
        {"storage.data_dir": str(tmp_path / "day"), "day.date": "2026-03-16"}, tmp_path / "firm.toml"
    ) as venue:
        async with venue.client("ouch", "ALGO") as algo, venue.client("rash", "B") as other:
            for client, order in [
                (algo, Order("buy", 100, "IBM", "9.00", "ioc")),
                (algo, Order("buy", 300, "IBM", "10.00")),
                (algo, Order("buy", 100, "X", "5.00")),
                (other, Order("sell", 100, "IBM", "10.00", "gtmc")),
            ]:
                await client.wait_for(events.Accepted, client.enter(order))
            venue.clock("10:00")
            venue.break_trade("IBM", 1)
            await algo.wait_for(events.Rejected, algo.enter(Order("buy", 100, "IBM", "10.001")))


@pytest.mark.long
def test_a_symbol_and_a_span_keep_just_the_orders_that_matter(tmp_path, small_day):
    assert record(tmp_path, "--symbol", "IBM", "--from", "09:45")[1].splitlines()[1:] == [
        "set day.date 2026-03-16",
        "set symbols IBM",
        "set accounts.ALGO.cancel_on_disconnect true",
        "set accounts.ALGO.firm ALGO",
        "set accounts.B.firm BXXX",
        "mirror off",
        "at 09:30:00",
        "ALGO via ouch",
        "B via rash",
        "ALGO buy 300 IBM @ 10.00 as algo-2",
        "expect algo-2 accepted 300 @ 10.00",
        "expect nothing",
        "B sell 100 IBM @ 10.00 gtmc as b-2-1",
        "expect b-2-1 accepted 100 @ 10.00",
        "expect b-2-1 executed 100 @ 10.00 flag=R",
        "expect algo-2 executed 100 @ 10.00 flag=A",
        "expect nothing",
        "",
        "# The lines above set the scene for 09:45:00.",
        "",
        "at 10:00:00",
        "break b-2-1 erroneous",
        "expect algo-2 broken erroneous",
        "expect b-2-1 broken erroneous",
        "expect nothing",
        "ALGO buy 100 IBM @ 10.001 as algo-4",
        "expect algo-4 rejected code=0x001D",
        "expect nothing",
        "fault ALGO cut",
        "expect algo-2 canceled 200 system",
        "expect nothing",
    ]


@pytest.mark.long
def test_a_recording_fails_once_the_venue_answers_otherwise(tmp_path, small_day):
    _, text = record(tmp_path, "--no-check")
    (tmp_path / "out.scenario").write_text(text.replace("mirror off", "set accounts.B.latency 1ms"))
    assert plays(tmp_path) == "0 passed, 1 failed, 0 skipped"


@pytest.mark.long
@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--symbol IBN", "IBN is not a symbol of that day (did you mean IBM?)"),
        ("--from 11:00", "nothing happened in that part of the day"),
        ("--from 11:00 --until 10:00", "--until is before --from"),
    ],
)
def test_a_part_that_is_not_there_is_an_error(tmp_path, small_day, more, words):
    run = afterbell("record", tmp_path / "out", "--data-dir", tmp_path / "day", *more.split())
    assert (run.returncode, words in run.stderr, (tmp_path / "out").exists()) == (2, True, False)


@pytest.mark.parametrize("name", ["format-1", "format-1-killed"])
def test_a_day_of_the_first_release_can_be_recorded(tmp_path, name):
    _, text = record(tmp_path, "--no-check", folder=FIXTURES / name)
    assert " executed " in text
    reader.parse(text, "file", load_config())


@pytest.mark.long
def test_a_request_that_has_no_words_is_written_field_by_field(tmp_path):
    order = "35=D|11={}|21=1|55={}|54=1|38=100|40=2|44={}|"
    with Exchange({"storage.data_dir": str(tmp_path / "day")}) as venue, Fix(venue.ports["fix"]) as client:
        client.log_on()
        venue.reject_next("USER1", "halted")
        for body in [
            order.format("lower", "zvzzt", "10"),
            order.format("penny", "ZVZZT", "10.001"),
            order.format("routed", "ZVZZT", "10") + "76=scan|",
            order.format("good", "ZVZZT", "10"),
            "35=F|11=wrong|41=good|55=ZVZZT|54=2|38=100|",
        ]:
            client.send(body)
            client.next()
    said, text = record(tmp_path)
    assert ("it passes" in said, "Left out" in text) == (True, False)
    assert [line for line in text.splitlines() if line.startswith("USER1 ")][1:] == [
        "USER1 send D 21=1 55=zvzzt 54=1 38=100 40=2 44=10 as user1-lower",
        "USER1 buy 100 ZVZZT @ 10.001 as user1-penny",
        "USER1 send D 21=1 55=ZVZZT 54=1 38=100 40=2 44=10 76=scan as user1-routed",
        "USER1 buy 100 ZVZZT @ 10.00 as user1-good",
        "USER1 send F 55=ZVZZT 54=2 38=100 of user1-good",
    ]
    assert "expect user1-penny rejected code=X" in text


@pytest.mark.long
def test_a_flite_day_is_recorded_but_for_what_is_malformed(tmp_path):
    terms = "21=1|55=ZVZZT|54=1|40=2|44=10|9140=Y|47=A|"
    with Exchange({"storage.data_dir": str(tmp_path / "day")}) as venue, Fix(venue.ports["flite"]) as client:
        client.log_on()
        client.next()
        for body in [
            f"35=D|11=iso|38=500|18=f|{terms}",
            f"35=G|11=cut|41=iso|38=400|{terms}",
            "35=G|11=unpriced|41=cut|38=300|55=ZVZZT|54=1|40=2|",
            f"35=D|11=fok|38=500|59=4|{terms}",
            f"35=D|11=shown|38=500|{terms}",
            "35=G|11=untyped|41=shown|38=300|55=ZVZZT|54=1|",
            f"35=G|11=now|41=shown|38=500|18=B|{terms}",
        ]:
            client.send(body)
            client.next()
    said, text = record(tmp_path)
    assert "it passes" in said
    assert [line.split()[5] for line in text.splitlines() if line.startswith("# Left")] == ["untyped,"]
    assert [line.split()[-1] for line in text.splitlines() if " send " in line][-2:] == [
        "user1-fok",
        "user1-now",
    ]


@pytest.mark.long
def test_a_fix_request_behind_a_gap_is_recorded_when_it_took_effect(tmp_path):
    order = "35=D|11={}|21=1|55=ZVZZT|54=1|38=100|40=2|44=10|"
    with Exchange({"storage.data_dir": str(tmp_path / "day")}) as venue, Fix(venue.ports["fix"]) as client:
        client.log_on()
        client.send(order.format("early"), 3)
        assert client.next()["35"] == "2"
        venue.clock("10:00")
        client.send(order.format("late"), 2)
        assert [client.next()["11"], client.next()["11"]] == ["late", "early"]
    lines = [line for line in record(tmp_path)[1].splitlines() if line.startswith(("at", "USER1 buy"))]
    assert [line.split()[-1] for line in lines] == ["09:30:00", "10:00:00", "user1-late", "user1-early"]


@pytest.mark.long
@pytest.mark.parametrize("seed", range(50))
def test_a_random_day_with_replaces_and_other_firms_spellings_passes(tmp_path, seed):
    async def store():
        latencies = ("0", "0", "1ms", "1s") if seed % 3 == 0 else ("0",)
        settings = {"rules.route_delay": "1s"} if seed % 5 == 0 else {}
        with RandomDay(seed, tmp_path, 0.25 * (seed % 2), latencies, settings) as day:
            await day.play(30)

    asyncio.run(store())
    draft, failure = recording.record(tmp_path, recording.Part([], 0, NEVER), "day", {}, check=True)
    assert (failure, draft.remarks, draft.text.count(" replaced ") > 0) == ([], [], True)
    assert draft.text.count(" send ") < draft.text.count(" as ") / (3 if seed % 2 else 10)


@pytest.mark.long
@pytest.mark.parametrize(
    ("protocol", "requests", "line"),
    [
        (
            "ouch",
            [
                ouch50.EnterOrder(1, "S", 300, "ZVZZT", 100_000),
                ouch50.ModifyOrder(1, "T", 300),
                ouch50.ReplaceOrder(1, 2, 300, 100_100),
            ],
            "replace user1-1 300 @ 10.01 as user1-2",
        ),
        (
            "ouch42",
            [
                ouch42.EnterOrder("A", "S", 300, "ZVZZT", 100_000),
                ouch42.ModifyOrder("A", "E", 300),
                ouch42.ReplaceOrder("A", "B", 300, 100_100),
            ],
            "replace user1-a 300 @ 10.01 as user1-b",
        ),
        (
            "rash",
            [rash.EnterOrderWithCross("A", "B", 100, "ZVZZT", 100_000, 0, cross_type="O")],
            "USER1 buy 100 ZVZZT @ 10.00 ioc cross=opening as user1-a",
        ),
        (
            "ouch",
            [
                ouch50.EnterOrder(
                    1, "B", 100, "ZVZZT", 100_000, capacity="#", options=ouch50.Options(side="T")
                )
            ],
            "USER1 send EnterOrder side=B quantity=100 symbol=ZVZZT price=100000 capacity=%23 options.side=T",
        ),
        (
            "ouch",
            [ouch50.DisableOrderEntry(1), ouch50.EnterOrder(2, "B", 1, "ZVZZT", 100)],
            "USER1 send Disable",
        ),
    ],
)
def test_a_request_is_recorded_as_the_one_that_was_sent(tmp_path, protocol, requests, line):
    with (
        Exchange({"storage.data_dir": tmp_path / "day"}) as venue,
        Soup(venue.ports[protocol], login(sequence=0)) as client,
    ):
        client.send(*requests)
        assert [client.next()[:1] for _ in range(1 + len(requests))][-1] == b"S"
    assert f"\n{line}" in record(tmp_path)[1]


@pytest.mark.long
def test_a_purge_by_account_finds_the_orders_that_it_found(tmp_path):
    order = "35=D|11={0}|1={0}|21=1|55=ZVZZT|54=1|38=100|40=2|44=10|"
    with Exchange({"storage.data_dir": str(tmp_path / "day")}) as venue, Fix(venue.ports["fix"]) as client:
        client.log_on()
        for body in (order.format("mine"), order.format("other"), "35=PQ|11=purge|1=mine|22202=1|109=FRM1|"):
            client.send(body)
            client.next()
    text = record(tmp_path)[1]
    assert ("user1-mine canceled" in text, "user1-other canceled" in text) == (True, False)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("USER1 send MassCancel", "name it first, as in `USER1 via ouch`"),
        ("USER1 via ouch\nUSER1 send Enter", "'Enter' is not one of EnterOrder"),
        ("USER1 via ouch\nUSER1 send MassCancel sid=B", "MassCancel has no field sid"),
        ("USER1 via ouch\nUSER1 send EnterOrder side=B", "missing required field `quantity`"),
        ("USER1 via rash\nUSER1 send CancelOrder shares=1", "`of NAME` is for a request that changes"),
        ("USER1 via fix\nUSER1 send D 11=mine", "11 is filled in for you"),
        ("USER1 via fix\nUSER1 send 0", "0 is no request about orders"),
    ],
)
def test_a_mistake_in_such_a_line_is_named(lines, words):
    with pytest.raises(UserError, match=words):
        reader.parse(f"{lines}\nexpect nothing", "file", load_config())
