"""Tests run side by side, so one that kills its venue must find its ports again."""

import itertools
import socket

import pytest

from support import reserved_ports as module
from support.reserved_ports import reserved_ports
from support.simulation import Restartable

FIRST_THAT_LINUX_PICKS = 32_768


def try_first(monkeypatch, ports):
    monkeypatch.setattr(module, "_turns", itertools.count(module.BLOCKS.index(min(ports.values()) - 1)))


@pytest.mark.long
def test_a_killed_venues_ports_go_to_nobody_else(tmp_path, monkeypatch):
    with Restartable(tmp_path) as venue:
        ports = venue.exchange.ports
        venue.kill()
        assert max(ports.values()) < FIRST_THAT_LINUX_PICKS
        try_first(monkeypatch, ports)
        with reserved_ports() as others:
            assert set(others.values()).isdisjoint(ports.values())
        venue.start()
        assert venue.exchange.ports == ports


@pytest.mark.parametrize("kind", [socket.SOCK_STREAM, socket.SOCK_DGRAM], ids=["tcp", "udp"])
def test_a_port_that_another_program_has_is_passed_over(kind, monkeypatch):
    with socket.socket(socket.AF_INET, kind) as theirs:
        with reserved_ports() as ports:
            theirs.bind(("127.0.0.1", ports["http"]))
        try_first(monkeypatch, ports)
        with reserved_ports() as others:
            assert ports["http"] not in others.values()
