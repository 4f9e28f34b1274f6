"""What a command inherits, and what it leaves behind."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from afterbell.clients import Control, ControlError, Exchange
from support.processes import COMMAND, is_running, serving, started
from support.reserved_ports import reserved_ports
from support.wire import afterbell, eventually

FORKING = """
import os, sys
from afterbell.clients import Exchange
with Exchange() as venue:
    if os.fork() == 0:
        sys.exit()  # through the `with`
    os.wait()
    if os.fork() == 0:
        sys.stdin.read()  # it holds the venue's pipes until the test ends
        os._exit(0)
    print(venue.status()["time"], venue.process.pid, flush=True)
    if sys.argv[1] == "dies":
        os._exit(0)
print(venue.process.returncode, flush=True)
"""


def answers(control):
    with suppress(ControlError):
        return control.status()
    return None


@pytest.mark.parametrize("closed", [[0], [1], [2], [0, 1, 2]])
def test_serve_runs_with_a_standard_stream_closed(closed, tmp_path):
    arguments = ["serve", "--free-ports", "--data-dir", tmp_path]
    options = {"preexec_fn": lambda: list(map(os.close, closed))}
    with (
        reserved_ports() as ports,
        started(*arguments, "--set", f"ports.http={ports['http']}", **options) as venue,
        Control(str(ports["http"])) as control,
    ):
        eventually(lambda: answers(control))
        control.place("buy", 100, "ZVZZT", "10.00")
        venue.terminate()
        assert venue.wait(10) == 0
    assert "the snapshot are sound\n" in afterbell("journal", tmp_path, "--verify").stdout


def test_a_full_disk_under_stdout_is_a_clear_error():
    with Path("/dev/full").open("w") as full:
        run = subprocess.run([*COMMAND, "config"], stdout=full, stderr=subprocess.PIPE, check=False)
    assert (run.returncode, run.stderr) == (2, b"error: No space left on device\n")


def test_a_reader_that_has_left_does_not_hide_an_error(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "fixtures" / "format-1", tmp_path / "day")
    (folder / "000002-2026-03-17.journal").write_text("damaged")
    gone, stdout = os.pipe()
    os.close(gone)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    command = [*COMMAND, "journal", folder, "--verify"]
    run = subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=environment, check=False)
    os.close(stdout)
    assert (run.returncode, b"is damaged at offset 0" in run.stderr, run.stderr.count(b"\n")) == (2, True, 1)


def test_a_hang_up_stops_the_venue_cleanly_though_signals_came_blocked(tmp_path):
    def block():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])

    with serving("--data-dir", tmp_path, preexec_fn=block) as (venue, _):
        venue.send_signal(signal.SIGHUP)
        assert venue.wait(10) == 0
    assert list(tmp_path.glob("*.snapshot"))


def test_under_nohup_it_goes_on():
    with serving(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)) as (venue, ports):
        venue.send_signal(signal.SIGHUP)
        with Control(str(ports["http"])) as control:
            assert [control.clock(by="1s")["time"] for _ in range(2)] == ["09:30:01", "09:30:02"]


@pytest.mark.long
@pytest.mark.parametrize(
    "ending", [signal.SIGHUP, signal.SIGTERM, signal.SIGKILL], ids=lambda each: each.name
)
def test_certify_leaves_no_client_and_no_venue_however_it_ends(ending):
    def as_a_background_job():
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    client = "sleep 100 & read instruction; echo $$ $!; wait"
    options = {"stderr": subprocess.PIPE, "stdout": subprocess.DEVNULL, "preexec_fn": as_a_background_job}
    with started("certify", "--wait", 100, "--exec", client, **options) as examiner:
        pids = examiner.stderr.readline().decode().split()
        pids += Path(f"/proc/{examiner.pid}/task/{examiner.pid}/children").read_text().split()
        assert len(set(pids)) == 4  # the client and its child, the venue and the guardian
        examiner.send_signal(ending)
        examiner.wait(10)
        assert eventually(lambda: not any(map(is_running, pids)))


@pytest.mark.parametrize("parent", ["leaves", "dies"])
def test_a_forked_child_neither_stops_an_exchange_nor_keeps_it_alive(parent):
    command = [sys.executable, "-P", "-c", FORKING, parent]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as program:
        time, venue = program.stdout.readline().split()
        assert time == "09:30:00"
        if parent == "leaves":
            assert program.stdout.readline() == "0\n"  # it was not killed for taking too long
        assert eventually(lambda: not is_running(venue))


def test_an_exchange_keeps_secrets_out_of_the_process_list():
    with Exchange({"network.token": "sesame", "accounts.USER1.password": "hunter2"}) as venue:
        visible = b"".join(
            Path(f"/proc/{venue.process.pid}/{name}").read_bytes() for name in ("cmdline", "environ")
        )
        with Control(venue.url, "") as stranger, pytest.raises(ControlError, match="needs its control token"):
            stranger.status()
    assert b"serve" in visible
    assert b"sesame" not in visible
    assert b"hunter2" not in visible
