"""docs/settings.md describes each setting in the words that `afterbell config` prints."""

import re
from pathlib import Path

from afterbell.server.config.schema import LISTINGS, SECTIONS, settings_of

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"
TABLES = SECTIONS | {f"{name}.NAME": listing.entry for name, listing in LISTINGS.items()}
SETTINGS = {
    f"{name}.{key}": setting for name, table in TABLES.items() for key, setting in settings_of(table).items()
}


def test_the_page_has_the_settings_of_the_code_and_no_others():
    rows = re.findall(r"^\| `(\w+\.[\w.]+)` \| `(.*?)` \| (.*) \|$", PAGE.read_text(), re.MULTILINE)
    assert rows == [(name, each.kind.toml(each.default), each.meaning) for name, each in SETTINGS.items()]


def test_a_setting_with_choices_names_them_all():
    choices = [
        (name, choice)
        for name, each in SETTINGS.items()
        if each.kind.allowed.startswith("one of ")
        for choice in each.kind.allowed.removeprefix("one of ").split(", ")
    ]
    assert ("accounts.NAME.post_only", "slide") in choices
    assert [(name, choice) for name, choice in choices if f'"{choice}"' not in SETTINGS[name].meaning] == []
