"""The steps that take an order onto the continuous book, and the rules that are part of them."""
