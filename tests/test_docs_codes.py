"""The docs' tables of codes and of order terms say what the code says."""

from afterbell.protocol import codes, meanings
from afterbell.protocol.orders.terms import TERMS
from afterbell.protocol.protocols import PROTOCOLS
from support.doc_tables import rows_of, sections_of

COLUMNS = {"OUCH 5.0": ["ouch"], "OUCH 4.2 and FLITE": ["ouch42", "flite"], "RASH": ["rash"], "FIX": ["fix"]}


def table(heading):
    return [
        {name: cell.strip("`") for name, cell in row.items()}
        for row in rows_of(sections_of("codes.md")[heading])
    ]


def by_protocol(heading, key):
    return {
        (row[key], protocol): row[column]
        for row in table(heading)
        for column, protocols in COLUMNS.items()
        for protocol in protocols
    }


def test_liquidity_flags():
    assert {row["Flag"]: row["Words"] for row in table("Liquidity flags")} == meanings.LIQUIDITY


def test_reject_codes():
    assert by_protocol("Reject codes", "Kind") == {
        (kind, protocol): PROTOCOLS[protocol].reject_code(kind)
        for kind in codes.REJECTS
        for protocol in meanings.REJECTS
    }


def test_cancel_reasons():
    assert by_protocol("Cancel reasons", "Reason") == {
        (kind, protocol): PROTOCOLS[protocol].cancel_letter(kind)
        for kind in codes.CANCEL_REASONS
        for protocol in meanings.REJECTS
    }


def test_reasons_for_a_break():
    assert [tuple(row.values()) for row in table("Reasons for a broken trade")] == [
        (word, letter, meanings.BREAKS[letter]) for word, letter in codes.BREAK_REASONS.items()
    ]


def test_order_terms():
    listed = [
        (row["Term"].strip("`"), group, row["Meaning"])
        for group, text in sections_of("order-terms.md").items()
        for row in rows_of(text)
    ]
    assert listed == [(term.example, term.group, term.meaning) for term in TERMS.values()]
