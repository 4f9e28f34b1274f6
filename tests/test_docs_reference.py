"""The reference pages list what the code has: nothing is missing, and nothing is invented."""

import ast
import dataclasses
import inspect
import json
import re
import subprocess
import typing
from enum import Enum
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import msgspec
import pytest
from typer.main import get_command

from afterbell import clients
from afterbell.clients import Control, ControlError, Exchange, FeedConsumer, Order, OrderClient
from afterbell.clients.tools.cli import app
from afterbell.engine.continuous.no_trade_reasons import Cause
from afterbell.engine.explain.order_status import BOOK
from afterbell.engine.model.attributes import Attributes
from afterbell.engine.model.state import OffBook
from afterbell.protocol.notes import Kind
from afterbell.protocol.orders.order import CHOICES
from afterbell.protocol.protocols import PROTOCOLS
from afterbell.server.control.views import terms_view
from support import full_day
from support.doc_tables import (
    DOCS,
    Shapes,
    base_of,
    codes_in,
    first_codes,
    linked,
    own_fields,
    rows_of,
    sections_of,
)
from support.processes import started
from support.recordings import Day
from support.sample_shell import ROOT
from support.wire import afterbell

COMMANDS = get_command(app).commands
ROUTE_PAGES = "".join(sections_of("control-api.md", "faults.md").values())
ROUTES = {row["Route"].strip("`"): row for row in rows_of(ROUTE_PAGES) if "Route" in row}
ROUTE_SOURCE = "".join(file.read_text() for file in (ROOT / "server" / "control").glob("*.py"))
EVENTS = sections_of("events.md")
PYTHON = sections_of("python.md")
# These are for the commands and the scenario runner, and later releases need not keep them.
NOT_PUBLIC = {"is_level_with", "send_verbatim", "side_of", "is_behind", "backlog"}


def test_every_route_is_listed():
    assert set(ROUTES) == set(re.findall(r'"((?:GET|PUT|POST|DELETE) /[^"]+)"', ROUTE_SOURCE))


def test_every_kind_of_note_is_listed():
    table = (DOCS / "json-orders.md").read_text().partition("### Kinds of note")[2].partition("\n## ")[0]
    assert re.findall(r"(?m)^\| `(.+?)` \|", table) == list(Kind)


def test_every_query_option_is_listed():
    read = re.findall(r'(?:(?:count|flag)_in\(request, |request\.query(?:\[|\.get\())"(\w+)"', ROUTE_SOURCE)
    in_paths = re.findall(r"\{(\w+)\}", " ".join(route for route in ROUTES if route.startswith("DELETE")))
    assert set(re.findall(r"`\?(\w+)", ROUTE_PAGES)) | {*in_paths} == {*read, *in_paths}


@pytest.mark.parametrize("route", [route for route in ROUTES if route.startswith("P")])
def test_a_route_takes_the_fields_that_are_listed(route, exchange):
    with pytest.raises(ControlError, match="its fields are: ") as refusal:
        exchange.call(*re.sub(r"\{\w+\}", "X", route).split(), {"no such field": 0})
    taken = set(str(refusal.value).rpartition(": ")[2].split(", ")) - {"none"}
    assert set(re.findall(r"`(\w+)`", ROUTES[route]["What it does"])) == taken


def test_every_command_is_listed():
    listed = {name for row in rows_of(ROUTE_PAGES) for name in codes_in(row.get("Command", ""))}
    groups = [(name, getattr(command, "commands", ())) for name, command in COMMANDS.items()]
    assert listed == {*COMMANDS, *(f"{name} {each}" for name, group in groups for each in group)}


def test_a_page_mentions_each_command_that_is_sent_to_it():
    sent = [
        (command, page)
        for row in rows_of(ROUTE_PAGES)
        if "See" in row
        for command in codes_in(row["Command"])
        for page in re.findall(r"\]\(([^)#]+)", row["See"])
    ]
    assert sent
    assert [each for each in sent if f"afterbell {each[0]}" not in (DOCS / each[1]).read_text()] == []


def unusual_terms():
    """No one order can have them all, and some come only from a recorded day or a raw message."""
    for field in dataclasses.fields(Attributes):
        usual = field.default
        others = (
            type(usual)
            if isinstance(usual, Enum)
            else {bool: [not usual], int: [7], str: ["A"]}.get(type(usual), [])
        )
        for value in others:
            if (field.name, value) != ("discretion_peg", "market-maker"):  # which no protocol can say
                yield json.loads(json.dumps(terms_view(Attributes(**{field.name: value}))))


def printed_as_json(venue, folder):
    """Each command's objects."""
    (folder / "gap.itch").write_bytes(Day().at("10:00").execute(8, 5).delete(9).binary())
    rows = "34200.1,1,7,100,100100,-1\n34200.2,4,7,20,100100,-1\n"
    (folder / "ABC_2026-03-16_34200000_57600000_message_5.csv").write_text(rows)
    connect, short = ["--connect", venue.url], ["--seconds", 0.01, "--rate", 1000]
    runs = [
        ["status", *connect],
        ["book", "ZVZZT", *connect],
        ["orders", "USER1", *connect],
        ["why", "USER1", 1, *connect],
        ["log", "USER1", *connect],
        ["feed", "--no-follow", *connect],
        ["decode", folder / "gap.itch"],
        ["load", *short],
        ["load", *short, "--find-rate", "--histogram"],
        ["replay", *folder.glob("*.csv"), "--without-orderbook"],
    ]
    for command, *arguments in runs:
        run = afterbell(command, *arguments, "--json")
        assert run.returncode == 0, run.stderr
        assert run.stdout
        yield from ((command, json.loads(line)) for line in run.stdout.splitlines())


@pytest.mark.long
@pytest.mark.timeout(600)
async def test_answers_and_json_output_have_the_fields_that_are_listed(tmp_path):
    shapes = Shapes()
    (tmp_path / "day.itch").write_bytes(Day().at("10:00").add(1, "B", 100, "9.00").binary())
    with full_day.Recorder({"day.at": "09:20"}) as venue:
        await full_day.call_every_route(venue)
        printed = list(printed_as_json(venue, tmp_path))
        venue.reset({"history.files": [str(tmp_path / "day.itch")]})
        with pytest.raises(HTTPError) as refusal:
            build_opener(ProxyHandler({})).open(f"{venue.url}/v1/symbols/NOSUCH")
        shapes.check("Error", json.load(refusal.value))
    for route, row in ROUTES.items():
        answers = venue.answers_to(route)
        assert bool(answers) == bool(row["Answer"]), route
        for answer in answers:
            shapes.check(linked(row["Answer"]), answer)
    prints = {row["Command"].strip("`"): row for row in rows_of(shapes.sections["What each command prints"])}
    assert set(prints) == {command for command, _ in printed}
    for command, value in printed:
        shapes.check(linked(prints[command]["With `--json` it prints"]), value)
    for terms in unusual_terms():
        shapes.check("Terms", terms)
    with started("serve", "--free-ports", stdout=subprocess.PIPE) as process:
        shapes.check("Ready line", json.loads(process.stdout.readline()))
    assert sorted(shapes.mistakes) == []
    assert shapes.never_met() == []
    check_kinds_of_feed_event(shapes, [value for command, value in printed if command in ("feed", "decode")])


def check_kinds_of_feed_event(shapes, lines):
    rows = rows_of(shapes.sections["Kinds of feed event"])
    classes = {row["Event"].strip("`"): linked(row["Has the fields of"]) for row in rows}
    assert {line["event"] for line in lines} == set(classes)
    for line in lines:
        kind = getattr(clients.feed_events, "Unresolved" if "order" in line else classes[line["event"]])
        own = set(kind.__struct_fields__) - {"message", "change"}
        assert line.keys() - {"time", "event", "itch", "order"} == own


def test_every_command_with_json_is_listed():
    with_json = [name for name, each in COMMANDS.items() if any("--json" in one.opts for one in each.params)]
    assert sorted(first_codes(Shapes().sections["What each command prints"])) == sorted(with_json)


def test_every_cause_and_every_place_to_wait_is_listed():
    sections = Shapes().sections
    assert sorted(first_codes(sections["Causes"])) == sorted(Cause)
    assert sorted(first_codes(sections["Where an order is"])) == sorted([BOOK, *OffBook])


def test_a_wrong_table_of_fields_is_caught():
    shapes = Shapes()
    shapes.check("Clock", {"date": "", "time": "9:30", "time_ns": None, "phase": "lunch", "more": 1})
    assert len(shapes.mistakes) == 5
    assert ("Clock", "speed") in shapes.never_met()


def listed_event_fields(heading):
    module, _, name = heading.strip("`").partition(".")
    base = base_of(EVENTS, heading) or {"events": "Event", "feed_events": "Message"}[module]
    inherited = {} if name in (base, "Gap") else listed_event_fields(f"`{module}.{base}`")
    return inherited | {name: codes_in(field.type) for name, field in own_fields(EVENTS, heading).items()}


def type_names(hint):
    choices = typing.get_args(hint) if type(None) in typing.get_args(hint) else [hint]
    return [each.__name__.removesuffix("Type") for each in choices]


@pytest.mark.parametrize("module", ["events", "feed_events"])
def test_events_have_the_fields_that_are_listed(module):
    found = getattr(clients, module)
    real = {
        f"`{module}.{name}`": {field.name: type_names(field.type) for field in msgspec.structs.fields(kind)}
        for name, kind in inspect.getmembers(found, inspect.isclass)
        if kind.__module__ == found.__name__ and name not in ("FeedEvent", "BookChange")  # mere bases
    }
    assert {each: listed_event_fields(each) for each in EVENTS if each.startswith(f"`{module}.")} == real


@pytest.mark.parametrize("protocol", PROTOCOLS)
async def test_a_protocol_gives_the_events_that_are_listed(protocol, exchange):
    rows = rows_of(EVENTS["Order events"])
    listed = [row for row in rows if row["Protocols"] == "all" or protocol in codes_in(row["Protocols"])]
    given = await full_day.events_of(exchange, protocol)
    assert {type(event).__name__ for event in given} == {linked(row["Event"]) for row in listed}


def shown(function):
    """As the page writes it: without types, and with `...` for a default that means "leave it as it is"."""
    parameters = [
        each.replace(annotation=each.empty, default=... if type(each.default) is object else each.default)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    text = str(inspect.Signature(parameters)).replace("'", '"').replace("Ellipsis", "...")
    return "await " * inspect.iscoroutinefunction(function) + function.__name__ + text


def methods_of(kind):
    public = {name: each for name, each in vars(kind).items() if name[0] != "_" and name not in NOT_PUBLIC}
    return {shown(each) for each in public.values()}


def test_the_venue_has_the_signatures_that_are_listed(exchange):
    assert set(first_codes(PYTHON["A venue"])) == {shown(Control), shown(Exchange)}
    assert set(first_codes(PYTHON["The methods of `Control`"])) == methods_of(Control)
    added = methods_of(Exchange) - methods_of(Control)
    assert set(first_codes(PYTHON["The members of `Exchange`"])) == {*added, "ports"}
    assert "fix" in exchange.ports


def test_the_order_client_has_the_signatures_that_are_listed():
    listed = first_codes(PYTHON["The members of `OrderClient`"])
    assert set(listed) == {shown(OrderClient), *methods_of(OrderClient), "open"}
    assert OrderClient().open == {}


def test_the_feed_consumer_has_the_signatures_that_are_listed():
    tree = ast.parse((ROOT / "clients" / "feed" / "book.py").read_text())  # compiled, it has no signatures
    (orders,) = [
        each for each in ast.walk(tree) if isinstance(each, ast.FunctionDef) and each.name == "orders"
    ]
    of_book = f"book.orders({', '.join(each.arg for each in orders.args.args[1:])})"
    listed = first_codes(PYTHON["The members of `FeedConsumer`"])
    assert set(listed) == {shown(FeedConsumer), *methods_of(FeedConsumer), of_book}


def test_an_order_has_the_arguments_and_the_words_that_are_listed():
    section = PYTHON["The arguments of `Order`"]
    assert f"Order({', '.join(first_codes(section))})" == shown(Order)
    rows = {row["Argument"].strip("`").partition("=")[0]: " ".join(row.values()) for row in rows_of(section)}
    words = {name: set(re.findall(r'"([\w-]*)"', rows[name])) for name in CHOICES}
    assert words == {name: set(choices) for name, choices in CHOICES.items()}


def test_every_public_name_is_listed():
    text = (DOCS / "python.md").read_text() + (DOCS / "events.md").read_text()
    assert [name for name in clients.__all__ if f"`{name}" not in text] == []
