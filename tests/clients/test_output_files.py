"""A file that we write appears whole, takes the place of no pipe or link, and is what its name says."""

import gzip
import os
import signal
import stat
import subprocess
import tempfile
import threading
from pathlib import Path

import pytest

from afterbell.clients.tools.files.output import writing
from afterbell.protocol.errors import UserError
from support.processes import COMMAND, started
from support.wire import afterbell, eventually

SHORT = ["--until", "04:00"]
START_OF_MESSAGES = b"\0\x0cS"  # ITCH's System Event has twelve bytes


def write(path, data=b"new"):
    with writing(path) as file:
        file.write(data)


def test_export_writes_into_a_fifo(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    read = []
    reader = threading.Thread(target=lambda: read.append(fifo.read_bytes()), daemon=True)
    reader.start()
    assert afterbell("export", fifo, "--force", *SHORT).returncode == 0
    assert fifo.is_fifo()
    reader.join()
    assert read[0].startswith(START_OF_MESSAGES)


def test_export_to_stdout_adds_nothing_of_its_own(tmp_path):
    assert afterbell("export", tmp_path / "day", *SHORT).stdout.endswith(", as an ITCH BinaryFILE\n")
    (tmp_path / "out").write_bytes(b"before")
    with (tmp_path / "out").open("ab") as out:
        subprocess.run([*COMMAND, "export", "/dev/stdout", *SHORT], stdout=out, check=True)
    assert (tmp_path / "out").read_bytes() == b"before" + (tmp_path / "day").read_bytes()


@pytest.mark.parametrize("exists", [True, False])
def test_a_link_is_written_through(tmp_path, exists):
    (link := tmp_path / "link").symlink_to(target := tmp_path / "target")
    if exists:
        target.write_bytes(b"old")
    write(link)
    assert (link.is_symlink(), target.read_bytes(), len(list(tmp_path.iterdir()))) == (True, b"new", 2)


def test_a_file_that_has_only_a_descriptor_is_written_in_place(tmp_path):
    with tempfile.TemporaryFile(dir=tmp_path) as file:
        write(Path(f"/dev/fd/{file.fileno()}"))
        assert (file.read(), list(tmp_path.iterdir())) == (b"new", [])


def test_a_draft_that_a_kill_has_left_is_used_again_but_not_one_that_is_being_written(tmp_path):
    (tmp_path / "day.unfinished").write_bytes(b"left by a kill")
    with writing(tmp_path / "day") as file:
        file.write(b"first")
        with pytest.raises(UserError, match="another afterbell is writing"):
            write(tmp_path / "day")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("day", b"first")]


def test_a_file_keeps_its_permissions_and_its_contents_until_the_new_ones_are_whole(tmp_path):
    (path := tmp_path / "private").write_bytes(b"old")
    path.chmod(0o600)
    with pytest.raises(KeyboardInterrupt), writing(path):
        raise KeyboardInterrupt
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"old", [path])
    write(path)
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (b"new", 0o600)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("none/file", "No such file"),
        ("loop", "Too many levels"),
        ("x" * 300, "too long"),
        ("/dev/full", "No space"),
    ],
    ids=lambda text: text[:12],
)
def test_what_cannot_be_written_is_named(tmp_path, name, cause):
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(UserError, match=f"^cannot write .*{cause}"):
        write(tmp_path / name)
    assert [path.is_symlink() for path in tmp_path.iterdir()] == [True]


@pytest.mark.parametrize("command", ["export . --force", "run --builtin --junit .", "certify --html ."])
def test_a_folder_is_refused_before_any_work(tmp_path, command):
    run = afterbell(*command.split(), cwd=tmp_path)
    assert (run.returncode, run.stdout, run.stderr) == (2, "", "error: . is a folder; name a file to write\n")


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP], ids=lambda each: each.name)
def test_an_export_that_is_ended_leaves_no_draft(tmp_path, ending):
    with started(
        "export", tmp_path / "day", preexec_fn=lambda: signal.signal(ending, signal.SIG_DFL)
    ) as export:
        eventually(lambda: list(tmp_path.iterdir()))
        export.send_signal(ending)
        assert export.wait(10) != 0
    assert list(tmp_path.iterdir()) == []


def test_nor_does_one_that_is_ended_as_the_draft_appears(tmp_path, monkeypatch):
    def open_and_end(*arguments):
        monkeypatch.undo()
        os.close(os.open(*arguments))
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "open", open_and_end)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path / "day")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["x.csv", "X.JSON.GZ", "x.itch.zip"])
def test_a_name_that_promises_another_format_is_refused(tmp_path, name):
    run = afterbell("export", name, *SHORT, cwd=tmp_path)
    assert (run.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "export writes an ITCH BinaryFILE or a pcap, not ." in run.stderr


def test_unless_the_format_is_given_and_a_suffix_counts_in_any_case(tmp_path):
    afterbell("export", "x.csv", "--format", "itch", *SHORT, cwd=tmp_path)
    assert (tmp_path / "x.csv").read_bytes().startswith(START_OF_MESSAGES)
    afterbell("export", "X.PCAP.GZ", *SHORT, cwd=tmp_path)
    assert gzip.decompress((tmp_path / "X.PCAP.GZ").read_bytes())[:4] == bytes.fromhex("4d3cb2a1")
