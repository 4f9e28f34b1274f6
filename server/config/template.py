"""The commented default configuration, made from the declarations."""

import json
import textwrap

from .schema import LISTINGS, SECTIONS, Setting, settings_of

_COLUMNS = 80
_HEAD = """\
# These are afterbell's default settings. To change them, edit a copy of this
# text and run `afterbell serve --config FILE`. To change a single value, pass
# `--set section.key=value`. A setting that you leave out keeps its default.
"""


def default_config_text() -> str:
    blocks = [_HEAD]
    for name, struct in SECTIONS.items():
        blocks.append(_explained_table(name, settings_of(struct), {}))
    for section, listing in LISTINGS.items():
        (first, given), *others = listing.defaults.items()
        blocks.append(
            _comment(
                f"If your file lists any {section}, they replace the default {section} below. "
                f"{first} shows every setting, and the others show only those that they change."
            )
        )
        blocks.append(_explained_table(f"{section}.{first}", settings_of(listing.entry), given))
        for name, values in others:
            lines = [f"{key} = {json.dumps(value)}\n" for key, value in values.items()]
            blocks.append(f"[{section}.{name}]\n" + "".join(lines))
    return "\n".join(blocks)


def _explained_table(name: str, settings: dict[str, Setting], given: dict[str, object]) -> str:
    paragraphs = []
    for key, setting in settings.items():
        value = json.dumps(given[key]) if key in given else setting.kind.toml(setting.default)
        paragraphs.append(f"{_comment(setting.meaning)}{key} = {value}\n")
    return f"[{name}]\n" + "\n".join(paragraphs)


def _comment(text: str) -> str:
    marked = textwrap.fill(
        text, _COLUMNS, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False
    )
    return marked + "\n"
