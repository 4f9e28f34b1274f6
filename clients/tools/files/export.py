"""A day's feed as a file."""

import datetime
import gzip
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

import uvloop

from ....engine.model.times import MILLISECOND, SECOND, time_of_day
from ....protocol import datagrams
from ....protocol.captures import capture_writer as captures
from ....protocol.captures.sieve import timestamp_at
from ....protocol.errors import UserError
from ....protocol.notation import parse_time, parsed
from ....server.config import Config
from ....server.config.kinds import NOW
from ....server.dates import midnight_ms
from ....server.new_day import day_start
from ....server.store.journal import Journal
from ....server.streams import FEED, sent_to
from ....server.venue.day import TradingDay
from ...feed.events import Message
from ...launch import Exchange
from ..scenarios import reader, runner
from ..scenarios.play import Options
from .output import writing

_ALARMS_IN_BATCH = 100_000


class DayFeed(NamedTuple):
    session: str
    date: datetime.date
    batches: Iterable[list[bytes]]


def stored_day(path: Path) -> DayFeed:
    journal = Journal(path)
    batches = (sent_to(FEED, record.outputs) for record in journal.records())
    return DayFeed(journal.start.session, journal.start.date, batches)


def generated_day(config: Config, until: str | None) -> DayFeed:
    """It needs no sockets: the same venue, with time handed to it."""
    if config.day.at == NOW:
        raise UserError("a generated day starts at a time of day, not at `now`")
    day = TradingDay(config, day_start(config, 1))
    end = day.ends_at if until is None else min(day.ends_at, parsed("--until", until, parse_time))
    if end < config.day.at:
        raise UserError("--until is before the day starts")

    def batches() -> Iterator[list[bytes]]:
        day.begin()
        for now in [*range(config.day.at, end, SECOND), end]:
            while not day.sequencer.advance(now, _ALARMS_IN_BATCH):
                yield sent_to(FEED, day.outbox.collect())
            if day.history is not None and (damage := day.history.damage()):
                way_out = f"--until {time_of_day(now - SECOND)} exports the part before that"
                raise UserError(damage + f". {way_out}" * (now > config.day.at))
            yield sent_to(FEED, day.outbox.collect())
        day.close()

    return DayFeed(day.session, day.start.date, batches())


def scenario_day(path: Path, config: Config, launch: Callable[[], Exchange]) -> DayFeed:
    """`launch` starts a venue with that config."""
    script = reader.read(path, config)
    if script.preamble.examined:
        raise UserError(f"{path} waits for a client, so it cannot be exported")
    results: list[runner.Result] = []

    async def play(venue: Exchange) -> list[list[bytes]]:
        await runner.run(script, "ouch", venue, Options(), results.append)
        async with venue.feed(tcp=True) as feed:
            return [[event.message.encode()] for event in await feed.catch_up() if isinstance(event, Message)]

    with launch() as venue:
        batches, status = uvloop.run(play(venue)), venue.status()
    for result in results:
        if result.outcome != "passed":
            why = f"the scenario was not exported, as it {result.outcome} over OUCH:"
            raise UserError("\n".join([why, *result.detail]))
    return DayFeed(status["session"], datetime.date.fromisoformat(status["date"]), batches)


def write(path: Path, day: DayFeed, as_pcap: bool) -> int:
    """Returns the number of messages."""
    count, midnight = 0, midnight_ms(day.date) * MILLISECOND
    with (
        writing(path) as raw,
        gzip.GzipFile("", "wb", 3, raw, 0) if path.suffix.lower() == ".gz" else nullcontext(raw) as file,
    ):
        file.write(captures.PCAP_HEADER if as_pcap else b"")
        for batch in day.batches:
            for packet in datagrams.pack(day.session, count + 1, batch) if as_pcap else []:
                stamp = timestamp_at(datagrams.unpack(packet)[1][-1], 0)
                file.write(captures.pcap_record(packet, midnight + stamp))
            file.write(b"" if as_pcap else b"".join(map(captures.record, batch)))
            count += len(batch)
    return count
