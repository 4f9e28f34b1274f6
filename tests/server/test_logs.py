"""The log never stops the venue, and holds no secret."""

import json
import os
import pty
import socket
import subprocess
import sys
from unittest.mock import patch

import pytest

from afterbell.clients import Control, ControlError, Order
from afterbell.protocol import ouch50
from support.processes import serving
from support.rig import Rig, fix_message
from support.wire import Raw, Soup, login, unfolded

MALFORMED = b"GET /v1/status HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer open-sesame\r\r\n\r\n"
FLOOD = """
import logging, sys, warnings
from afterbell.server.logs import configure_logging, log
configure_logging()
for number in range(3000):
    log.info("x" * 9000, number=number)
logging.getLogger("asyncio").error("from a library", exc_info=ValueError("y" * 9000))
warnings.warn("z" * 9000)
print("not held up", flush=True)
sys.stdin.readline()
log.info("the last")
"""


def fill(pipe):
    os.set_blocking(pipe, False)
    try:
        while True:
            os.write(pipe, b"\n" * 4096)
    except BlockingIOError:
        os.set_blocking(pipe, True)


@pytest.mark.long
def test_malformed_requests_do_not_stop_order_entry_when_nobody_reads_the_log():
    unread, stderr = os.pipe()
    fill(stderr)
    with serving(stderr=stderr) as (venue, ports):
        for _ in range(150):
            with Raw(ports["http"], MALFORMED) as client:
                assert b" 400 " in client.rest()
        with Soup(ports["ouch"], login(sequence=0)) as client:
            client.send(ouch50.EnterOrder(1, "B", 100, "ZVZZT", 100_000))
            assert [client.next()[:2] for _ in range(2)][1] == b"SA"
        venue.terminate()
        assert venue.wait(10) == 0
    os.close(unread)
    os.close(stderr)


@pytest.mark.long
@pytest.mark.parametrize("make", [os.pipe, pty.openpty], ids=["pipe", "terminal"])
def test_long_lines_from_anywhere_wait_for_no_reader(make):
    unread, stderr = make()
    run = subprocess.run(
        [sys.executable, "-P", "-c", FLOOD],
        input=b"",
        stdout=subprocess.PIPE,
        stderr=stderr,
        timeout=60,
        check=True,
    )
    assert run.stdout == b"not held up\n"
    os.close(unread)
    os.close(stderr)


def test_a_reader_that_comes_back_gets_whole_lines_and_the_count_of_those_lost():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-P", "-c", FLOOD], **pipes) as program:
        program.stdout.readline()
        lines = [program.stderr.readline() for _ in range(50)]
        program.stdin.close()
        *kept, last = map(json.loads, lines + program.stderr.readlines())
    assert last["event"] == "the last"
    assert len(kept) + sum(line.get("lines_dropped", 0) for line in [*kept, last]) == 3002


@pytest.mark.afterbell({"network.token": "open-sesame"})
def test_a_token_from_a_crlf_file_is_not_logged_and_our_client_takes_it(exchange):
    with Raw(exchange.ports["http"], MALFORMED) as client:
        assert b" 400 " in client.rest()
    assert [json.loads(line).get("library") for line in exchange.output().splitlines()][
        -1
    ] == "aiohttp.server"
    assert "sesame" not in exchange.output()
    with Control(exchange.url, "open-sesame\r\n") as control:
        assert control.status()["failure"] is None
    with pytest.raises(
        ControlError, match=r"^the control token holds a character that is not printable ASCII$"
    ):
        Control(exchange.url, "open\rsesame")


def test_a_body_that_is_not_what_its_headers_say_is_the_clients_mistake(exchange):
    head = (
        b"POST /v1/clock HTTP/1.1\r\nHost: localhost\r\nContent-Encoding: gzip\r\nContent-Length: 4\r\n\r\n"
    )
    with Raw(exchange.ports["http"], head + b"{}{}") as client:
        assert b" 400 " in client.file.readline()
    assert "Traceback" not in exchange.output()


@pytest.mark.parametrize("protocol", ["ouch42", "fix", "flite"])
def test_a_reject_is_logged_with_the_letter_that_was_sent(protocol):
    line = Rig().login("USER1", protocol)
    with patch.object(line.rig.day.context.warnings, "warn") as warn:
        line.submit(line.dialect.enter("1", Order("buy", 1_000_000, "ZVZZT", "10.00")))
    (rejected,) = line.dialect.tracker.read(line.take_raw()[-1])
    assert [rejected.code] == [call.kwargs["code"] for call in warn.call_args_list] == ["Z"]


def test_on_a_terminal_a_refused_logon_names_its_id_within_80_columns():
    screen, stderr = pty.openpty()
    with (
        serving(stderr=stderr, env=os.environ | {"COLUMNS": "80"}) as (_, ports),
        socket.create_connection(("127.0.0.1", ports["fix"])) as client,
    ):
        client.sendall(fix_message("ACME_UAT\x1b01", 1, "35=A|98=0|108=30|"))
        shown = ""
        while "name" not in shown.partition("SenderCompID")[2]:
            shown += os.read(screen, 4096).decode()
    os.close(screen)
    os.close(stderr)
    assert "SenderCompID 'ACME_UAT\\x1b01' is not an account's name" in unfolded(shown)
    assert max(map(len, shown.splitlines())) <= 80
