"""The commented default configuration, made from the declarations."""

import json

from .schema import LISTINGS, SECTIONS, settings_of

_HEAD = """\
# afterbell's default settings. Use a copy with `afterbell serve --config FILE`, or change one value
# with `--set section.key=value`. Whatever is left out keeps its default.
"""


def default_config_text() -> str:
    lines = [_HEAD]
    for name, struct in SECTIONS.items():
        lines.append(f"[{name}]")
        for key, setting in settings_of(struct).items():
            lines += [f"# {setting.meaning}", f"{key} = {setting.kind.toml(setting.default)}"]
        lines.append("")
    for section, listing in LISTINGS.items():
        lines.append(f"# A file that lists {section} replaces this list. The first shows every key.")
        for place, (name, given) in enumerate(listing.defaults.items()):
            lines.append(f"[{section}.{name}]")
            for key, setting in settings_of(listing.entry).items():
                if place == 0:
                    lines.append(f"# {setting.meaning}")
                if key in given:
                    lines.append(f"{key} = {json.dumps(given[key])}")
                elif place == 0:
                    lines.append(f"{key} = {setting.kind.toml(setting.default)}")
            lines.append("")
    return "\n".join(lines)
