"""A stored day opens whole, or is refused with nothing written. A torn end is dropped, and kept aside."""

import shutil
from contextlib import closing
from pathlib import Path

import pytest

from afterbell.clients import Exchange, SessionError
from afterbell.clients.tools.files import journal as printing
from afterbell.protocol import ouch50
from afterbell.protocol.errors import UserError
from afterbell.server.config import load_config
from afterbell.server.store.journal import Journal, journals
from afterbell.server.store.store import Store
from support.simulation import Restartable
from support.wire import Soup, login

FIXTURES = Path(__file__).parents[1] / "fixtures"
ORDERS = 4
DAMAGE = {
    **{f"{n} zeros": lambda _, __, n=n: bytes(n) for n in (1, 8, 16)},
    **{f"{n} ones": lambda _, __, n=n: b"\xff" * n for n in (1, 8, 16)},
    "ones to the end": lambda data, _: b"\xff" * len(data),
    "a flipped bit": lambda data, offset: bytes([data[offset] ^ 1 << offset % 8]),
}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def lay_out(folder, files):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name, data in files.items():
        (folder / name).write_bytes(data)


class SmallDay:
    """Killed after four orders, of which its snapshot has two."""

    def __init__(self, home):
        self.folder = home / "day"
        (home / "small.toml").write_text("[accounts.USER1]\n[symbols.ZVZZT]\n")
        settings = {"storage.data_dir": str(self.folder), "storage.snapshot_every": 3}
        self.config = load_config(home / "small.toml", settings)
        with (
            Exchange(settings, home / "small.toml") as venue,
            Soup(venue.ports["ouch"], login(sequence=0)) as client,
        ):
            client.next()
            (self.journal,), self.ends = journals(self.folder), []
            for number in range(1, ORDERS + 1):
                self.ends.append(self.journal.stat().st_size)
                client.send(ouch50.EnterOrder(number, "B", 100, "ZVZZT", 100_000))
                assert client.next()[:2] == b"SA"
            venue.process.kill()
            venue.process.wait()
        self.files = contents(self.folder)
        assert len(self.files) == 2

    def open_orders(self, files):
        lay_out(self.folder, files)
        with closing(Store(self.config)) as store, closing(store.resume(self.config)[0]) as day:
            return list(day.ports["USER1"].blotter.orders)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return SmallDay(tmp_path_factory.mktemp("small"))


@pytest.mark.long
@pytest.mark.parametrize("suffix", [".journal", ".snapshot"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_at_every_offset(small, suffix, damage):
    name = small.journal.with_suffix(suffix).name
    data, refused = small.files[name], 0
    for offset in range(len(data)):
        run = DAMAGE[damage](data, offset)
        files = small.files | {name: (data[:offset] + run + data[offset + len(run) :])[: len(data)]}
        try:
            assert small.open_orders(files) == [1, 2, 3, 4], offset
        except UserError:
            refused += 1
        assert contents(small.folder) == files, offset
    assert refused > len(data) / 2  # the rest were zeros or ones already


def test_eight_ff_bytes_at_a_records_start_are_not_a_torn_end(small):
    data, start = small.files[small.journal.name], small.ends[0]
    files = {small.journal.name: data[:start] + b"\xff" * 8 + data[start + 8 :]}
    with pytest.raises(UserError, match=f"is damaged at offset {start}: a record's length"):
        small.open_orders(files)
    assert contents(small.folder) == files


def test_a_record_torn_at_any_byte_is_dropped_and_kept_beside_the_journal(small):
    data, start = small.files[small.journal.name], small.ends[-1]
    for torn in [data[start:end] for end in range(start + 1, len(data))] + [bytes(5000)]:
        assert small.open_orders(small.files | {small.journal.name: data[:start] + torn}) == [1, 2, 3]
        assert small.journal.read_bytes() == data[:start]
        assert small.journal.with_suffix(".torn-1").read_bytes() == torn


def test_a_second_torn_end_does_not_overwrite_the_first(small):
    first = {small.journal.with_suffix(".torn-1").name: b"first"}
    small.open_orders(small.files | first | {small.journal.name: small.files[small.journal.name] + b"second"})
    assert [small.journal.with_suffix(f".torn-{n}").read_bytes() for n in (1, 2)] == [b"first", b"second"]


@pytest.mark.parametrize("fixture", ["format-1", "format-1-rejects-killed"])
def test_a_released_day_with_a_torn_end_opens(tmp_path, fixture):
    (journal,) = journals(shutil.copytree(FIXTURES / fixture, tmp_path / "day"))
    journal.write_bytes(journal.read_bytes() + b"\0\0\1")
    with Exchange({"storage.data_dir": str(journal.parent)}) as venue:
        assert venue.status()["accounts"]["USER1"]["open_orders"]
        assert journal.with_suffix(".torn-1").name in venue.output()


@pytest.mark.long
def test_a_snapshot_left_by_a_removed_journal_is_not_taken_for_the_new_days(tmp_path):
    with Restartable(tmp_path) as venue:
        venue.exchange.place("buy", 100, "ZVZZT", "10.00")
        venue.exchange.__exit__()
        journals(tmp_path)[0].unlink()
        venue.start()
        venue.kill()
        venue.start()
        assert venue.exchange.book("ZVZZT")["bids"] == []


def test_the_millionth_day_comes_after_the_one_before(tmp_path):
    names = ["999999-2026-03-16.journal", "1000000-2026-03-16.journal"]
    for name in names:
        (tmp_path / name).touch()
    assert [path.name for path in journals(tmp_path)] == names


def test_verify_finds_no_damage_in_a_directory_that_is_being_written(tmp_path, monkeypatch):
    class Overtaken(Journal):
        """The venue writes on, and takes a snapshot, once the journal has been opened."""

        def records(self):
            venue.place("buy", 100, "ZVZZT", "10.00")
            return super().records()

    monkeypatch.setattr(printing, "Journal", Overtaken)
    with Exchange({"storage.data_dir": str(tmp_path), "storage.snapshot_every": 1}) as venue:
        for _ in range(3):
            (line,) = printing.verify(tmp_path)
            assert line.endswith("are sound")


def test_verify_tells_a_record_that_is_being_written_from_a_torn_one(small, monkeypatch):
    data = small.files[small.journal.name]
    lay_out(small.folder, small.files | {small.journal.name: data[:-5]})
    assert "a torn last record" in next(printing.verify(small.folder))
    monkeypatch.setattr(printing.time, "sleep", lambda _: small.journal.write_bytes(data))
    assert next(printing.verify(small.folder)).endswith("are sound")


@pytest.mark.long
def test_verify_passes_over_a_day_that_is_removed_meanwhile(tmp_path):
    with Exchange({"storage.data_dir": str(tmp_path), "storage.keep_days": 3}) as venue:
        venue.reset()
        venue.reset()
        lines = printing.verify(tmp_path)
        assert "000001" in next(lines)
        venue.reset()
        venue.reset()
        assert ["000003" in line for line in lines] == [True]
    with pytest.raises(SessionError, match=r"storage\.keep_days needs --data-dir"):
        Exchange({"storage.keep_days": 3})
