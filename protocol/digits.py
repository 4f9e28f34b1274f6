"""Whole numbers in text. `str.isdigit` alone takes other scripts' digits, and any length."""


def is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 19


def number_or_0(text: str) -> int:
    return int(text) if is_number(text) else 0
