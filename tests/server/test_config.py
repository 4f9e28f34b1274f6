import codecs

import pytest

from afterbell.protocol.errors import UserError
from afterbell.server.config import default_config_text, load_config
from afterbell.server.config.schema import LISTINGS, SECTIONS, settings_of

TEXT = '# caf\xe9\n[rules]\nreplenish_delay = "1ms"\n\n[symbols."BRK.A"]\nprior_close = "$1,250.50"\n'


def loaded(tmp_path, data):
    (tmp_path / "venue.toml").write_bytes(data)
    return load_config(tmp_path / "venue.toml")


def test_the_printed_default_is_the_default(tmp_path):
    assert loaded(tmp_path, default_config_text().encode()) == load_config()


def test_the_printed_default_fits_80_columns():
    assert [line for line in default_config_text().splitlines() if len(line) > 80] == []


def test_the_printed_default_has_each_meaning_above_its_setting():
    unwrapped = default_config_text().replace("\n# ", " ")
    for table in [*SECTIONS.values(), *[listing.entry for listing in LISTINGS.values()]]:
        for key, setting in settings_of(table).items():
            assert f" {setting.meaning}\n{key} = " in unwrapped


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, data):
    config = loaded(tmp_path, data)
    assert config.rules.replenish_delay == 1_000_000
    assert {name: each.prior_close for name, each in config.symbols.items()} == {"BRK.A": 12_505_000}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "[rules]\nreplenish_dely = 1",
            r"venue.toml: rules.replenish_dely is not a setting \(did you mean replenish_delay",
        ),
        ("[day]\nspeed = -1", "venue.toml: day.speed cannot be -1; allowed: a number from 0"),
        ("[rule]\nx = 1", "venue.toml: rule is not a section"),
        ("[accounts.TOOLONGNAME]", "allowed: 1 to 6 letters"),
        (f'[accounts.A]\npassword = "{"x" * 33}"', "password cannot be that value"),
        ('[accounts.A]\npassword = "far too long a one"', "password cannot be that value"),
        ("[day\n", "venue.toml: cannot be read as TOML.*line 1"),
        ('[network]\nhost = "0.0.0.0"', "default password and the control API has no token"),
        ('[day]\nat = "now"\nspeed = 2', "follows the real clock"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_what_is_allowed(tmp_path, text, words):
    with pytest.raises(UserError, match=words):
        loaded(tmp_path, text.encode())


def test_a_port_keeps_its_default_whatever_is_done_with_the_others():
    assert load_config(None, {"ports.fix": 16003}).ports.flite == 15004


@pytest.mark.parametrize(
    ("settings", "period"),
    [
        ({}, 10_000_000),
        ({"rules.edition": "current"}, 1_250_000),
        ({"rules.edition": "current", "rules.melo_holding_period": "0s"}, 0),
    ],
)
def test_the_holding_period_goes_with_the_edition_unless_it_is_set(settings, period):
    assert load_config(None, settings).rules.melo_holding_period == period
