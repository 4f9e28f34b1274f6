"""Reads the reference pages' tables, and holds real JSON against the fields that they list."""

import re
from typing import NamedTuple

from support.sample_shell import ROOT
from support.samples import FENCE

DOCS = ROOT / "docs"
_PLAIN_TYPES = {
    "integer": [int],
    "number": [int, float],
    "boolean": [bool],
    "string": [str],
    "object": [dict],
}
_PATTERNS = {"price": r"-?\d+\.\d\d\d?\d?", "time": r"\d\d:\d\d:\d\d(\.\d{9})?", "duration": r"\d+[a-z]+"}


class Field(NamedTuple):
    type: str
    meaning: str
    owner: str  # the heading that lists it


def sections_of(*names):
    """The text under each heading."""
    text = FENCE.sub("", "".join((DOCS / name).read_text() for name in names))
    _, *parts = re.split(r"^#+ (.*)\n", text, flags=re.MULTILINE)
    assert len(set(parts[::2])) == len(parts[::2]), "a heading comes twice"
    return dict(zip(parts[::2], parts[1::2], strict=True))


def rows_of(text):
    """Of every table in the text, each as its cells by the header's names."""
    rows = []
    for table in re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE):
        header, _, *body = [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()]
        rows += [dict(zip(header, cells, strict=False)) for cells in body]
    return rows


def codes_in(text):
    return re.findall(r"`([^`]+)`", text)


def first_codes(text):
    """What each row of the tables is about."""
    return [codes_in(next(iter(row.values())))[0] for row in rows_of(text)]


def linked(text):
    return re.match(r"\[`?(.+?)`?\]\(", text)[1]


def own_fields(sections, heading):
    rows = [row for row in rows_of(sections[heading]) if "Field" in row]
    return {row["Field"].strip("`"): Field(row["Type"], row["Meaning"], heading) for row in rows}


def base_of(sections, heading):
    found = re.search(r"has\s+all\s+the\s+fields\s+of\s+(\[.*)", sections[heading])
    return found and linked(found[1])


class Shapes:
    """The objects that the JSON pages describe, by heading. It remembers which fields it has met."""

    def __init__(self):
        self.sections = sections_of(*sorted(page.name for page in DOCS.glob("json*.md")))
        self.mistakes = set()
        self._met = set()

    def fields(self, shape):
        base = base_of(self.sections, shape)
        return (self.fields(base) if base else {}) | own_fields(self.sections, shape)

    def never_met(self):
        listed = {(shape, name) for shape in self.sections for name in own_fields(self.sections, shape)}
        return sorted(listed - self._met)

    def check(self, shape, value):
        fields, given = self.fields(shape), {}
        for name, each in value.items():
            is_nested = isinstance(each, dict) and any(other.startswith(f"{name}.") for other in fields)
            given |= {f"{name}.{key}": inner for key, inner in each.items()} if is_nested else {name: each}
        self.mistakes |= {f"{shape} does not list {name}" for name in given.keys() - fields.keys()}
        for name, field in fields.items():
            if name in given:
                self._met.add((field.owner, name))
                if not self._fits(field.type.removesuffix(", optional"), given[name], field.meaning):
                    self.mistakes.add(f"{shape}: {name} is {given[name]!r}, which is no {field.type}")
            elif not field.type.endswith(", optional"):
                self.mistakes.add(f"{shape}: {name} can be missing")

    def _fits(self, kind, value, meaning):
        if value is None:
            return kind.endswith(" or null")
        kind = kind.removesuffix(" or null")
        container, _, inner = kind.partition(" of ")
        if inner:
            if not isinstance(value, {"list": list, "map": dict}[container]):
                return False
            items = value.values() if container == "map" else value
            return all(self._fits(inner, each, meaning) for each in items)
        if kind.startswith("["):
            self.check(linked(kind), value)
            return True
        if kind == "word":
            return value in codes_in(meaning)
        if kind in _PATTERNS:
            return isinstance(value, str) and re.fullmatch(_PATTERNS[kind], value) is not None
        return type(value) in _PLAIN_TYPES[kind]
