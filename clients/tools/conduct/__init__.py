"""Following a client under test, and judging how it behaves."""
