"""Who may connect, for how long, and who may read what is stored."""

import http.client
import resource
import socket
import stat
from contextlib import ExitStack, closing
from functools import partial

import pytest

from afterbell.clients import Control, ControlError, Exchange
from afterbell.protocol import ouch50
from support.processes import serving
from support.wire import Fix, Raw, Soup, login

TOKEN = {"network.token": "sesame"}
BRIEF = {"limits.login_timeout": "200ms", "limits.idle_timeout": "200ms"}
REQUEST = b"POST /v1/clock HTTP/1.1\r\nHost: localhost\r\nContent-Length: 11\r\n\r\n" + b'{"by":"1s"}'


@pytest.mark.afterbell(BRIEF)
@pytest.mark.parametrize(
    "sent", [0, 20, -3, None], ids=["nothing", "half a head", "half a body", "one request"]
)
def test_a_control_connection_that_asks_nothing_more_is_closed(exchange, sent):
    with Raw(exchange.ports["http"], REQUEST[:sent]) as idle:
        assert idle.rest().startswith(b"HTTP/1.1 200") == (sent is None)
    assert exchange.status()["time"] == ("09:30:01" if sent is None else "09:30:00")


@pytest.mark.long
@pytest.mark.afterbell(BRIEF | {"bots.enabled": True, "bots.rate": 200})
def test_one_that_waits_for_a_long_answer_is_not(exchange):
    assert exchange.clock(by="15m")["time"] == "09:45:00"


def test_idle_control_connections_lock_out_neither_traders_nor_the_operator():
    few = partial(resource.setrlimit, resource.RLIMIT_NOFILE, (64, 64))
    with serving(preexec_fn=few) as (_, ports), ExitStack() as stack, Control(ports["http"]) as control:
        assert control.status()["failure"] is None
        for _ in range(5):
            for _ in range(40):
                stack.enter_context(socket.create_connection(("127.0.0.1", ports["http"])))
            assert control.status()["failure"] is None
        for number in range(1, 9):
            client = stack.enter_context(Soup(ports["ouch"], login(f"USER{number}", sequence=0)))
            client.send(ouch50.EnterOrder(1, "B", 100, "ZVZZT", 100_000))
            assert [client.next()[:1], client.next()[:2]] == [b"A", b"SA"]


@pytest.mark.afterbell({"limits.control_connections": 8})
def test_at_the_limit_the_one_that_has_been_idle_for_longest_makes_room(exchange):
    exchange.close()
    with ExitStack() as stack:
        first, *_, last = [stack.enter_context(Raw(exchange.ports["http"])) for _ in range(9)]
        assert first.rest() == b""
        last.socket.sendall(REQUEST)
        assert last.file.readline().startswith(b"HTTP/1.1 200")


@pytest.mark.parametrize("protocol", ["fix", "flite"])
@pytest.mark.parametrize(
    ("settings", "password", "is_taken"),
    [
        ({}, "", True),
        (TOKEN, "", False),
        (TOKEN, "554=secret|", True),
        (TOKEN, "554=wrong|", False),
        (TOKEN | {"accounts.USER1.fix_addresses": "127.0.0.1"}, "", True),
    ],
)
def test_on_a_venue_with_a_token_a_logon_from_loopback_must_be_vouched_for(
    settings, password, is_taken, protocol
):
    with Exchange(settings) as venue, Fix(venue.ports[protocol]) as client:
        assert bool(client.log_on(f"108=30|{password}")) == is_taken
        assert ("with a token, FIX needs a password" in venue.output()) == (not is_taken and not password)


@pytest.mark.afterbell({"accounts.USER1.password": "rather-lengthy"})
async def test_a_long_password_is_whole_on_fix_and_fills_soups_field(exchange):
    for password, is_taken in {"rather-len": False, "rather-lengthy": True}.items():
        with Fix(exchange.ports["fix"]) as client:
            assert bool(client.log_on(f"108=30|554={password}|")) == is_taken
    for password, answer in {"rather-le": b"J", "rather-len": b"A"}.items():
        with Soup(exchange.ports["itch"], login(password=password)) as client:
            assert client.next()[:1] == answer
    exchange.reset({"accounts.USER1.password": "rather-lengthy"})
    async with exchange.client("ouch"):
        assert exchange.status()["accounts"]["USER1"]["protocol"] == "ouch"


def test_only_its_owner_can_read_a_stored_day(tmp_path):
    folder = tmp_path / "days"
    for _ in range(2):
        with serving("--data-dir", folder, umask=0) as (venue, _):
            venue.terminate()
            venue.wait()
        with next(folder.glob("*.journal")).open("ab") as journal:
            journal.write(b"torn")
    modes = {path.suffix: stat.S_IMODE(path.stat().st_mode) for path in [folder, *folder.iterdir()]}
    assert modes == {"": 0o700, ".journal": 0o600, ".snapshot": 0o600, ".torn-1": 0o600}


@pytest.mark.parametrize(("of_folder", "of_files"), [(0o750, 0o640), (0o755, 0o600)])
def test_a_group_can_read_it_if_the_directory_is_open_to_that_group_alone(tmp_path, of_folder, of_files):
    tmp_path.chmod(of_folder)
    with serving("--data-dir", tmp_path, umask=0):
        assert stat.S_IMODE(next(tmp_path.glob("*.journal")).stat().st_mode) == of_files


def test_a_call_that_names_another_opening_of_the_day_does_nothing(exchange):
    connection = http.client.HTTPConnection("127.0.0.1", exchange.ports["http"])

    def halt(headers):
        connection.request("POST", "/v1/symbols/ZVZZT/halt", headers=headers)
        with connection.getresponse() as answer:
            answer.read()
            return answer.status, {"Afterbell-Opening": answer.headers["Afterbell-Opening"]}

    _, seen = halt({})
    exchange.reset()
    status, present = halt(seen)
    assert (status, exchange.symbol("ZVZZT")["state"]) == (412, "trading")
    assert (halt(present), exchange.symbol("ZVZZT")["state"]) == ((200, present), "halted")
    connection.close()


@pytest.mark.long
@pytest.mark.parametrize("is_stored", [False, True])
def test_once_there_is_room_again_a_reset_ends_a_failure(tmp_path, is_stored):
    with Exchange({"bots.enabled": True} | ({"storage.data_dir": tmp_path} if is_stored else {})) as venue:
        limits = resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE, (100_000, resource.RLIM_INFINITY))
        with pytest.raises(ControlError, match=r"order entry has stopped.*reset"):
            venue.clock(by="1h")
        resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE, limits)
        assert venue.reset()["failure"] is None
        assert venue.clock(by="10m")["time"] == "09:40:00"
        with Soup(venue.ports["ouch"], login()) as client:
            assert client.next()[:1] == b"A"


@pytest.mark.afterbell(TOKEN)
@pytest.mark.parametrize(
    ("method", "path", "credentials", "status", "header"),
    [
        ("HEAD", "/health", "", 200, None),
        ("GET", "/v1/status", "bearer sesame", 200, None),
        ("GET", "/v1/status", "Basic sesame", 401, ("WWW-Authenticate", "Bearer")),
        ("GET", "/v1/status", "Bearer SESAME", 401, ("WWW-Authenticate", "Bearer")),
        ("DELETE", "/v1/status", "Bearer sesame", 405, ("Allow", "GET,HEAD")),
    ],
)
def test_http_is_as_rfc_9110_has_it(exchange, method, path, credentials, status, header):
    with closing(http.client.HTTPConnection("127.0.0.1", exchange.ports["http"])) as connection:
        connection.request(method, path, headers={"Authorization": credentials})
        response = connection.getresponse()
        assert (response.status, response.read() == b"") == (status, method == "HEAD")
        assert header is None or response.getheader(header[0]).startswith(header[1])
