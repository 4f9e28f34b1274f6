"""Turning a layout into the source of a function that reads or writes it."""
