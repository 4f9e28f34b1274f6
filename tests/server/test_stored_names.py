"""A field that has no stored name would be lost at a restart, without a word."""

import dataclasses
from typing import get_args

import pytest

from afterbell.engine.model.attributes import Attributes
from afterbell.server.store import names
from afterbell.server.venue import commands
from afterbell.server.venue.day_start import DayStart
from support.rig import Rig


def fields_of(state):
    return {field.name for field in dataclasses.fields(state)}


def test_every_order_attribute_has_one():
    assert set(names.ATTRIBUTES.values()) == fields_of(Attributes)


@pytest.mark.parametrize("stored", names.MARKET_PARTS)
def test_all_that_a_symbol_remembers_has_one(stored):
    part, its = names.MARKET_PARTS[stored]
    assert set(its.values()) == fields_of(getattr(Rig().market(), part))


def test_every_command_and_the_days_start_have_theirs():
    stored = {
        kind: set(its.values()) for kind, its in [*names.COMMANDS.values(), (DayStart, names.DAY_START)]
    }
    assert stored == {kind: set(kind.__struct_fields__) for kind in [*get_args(commands.Input), DayStart]}
