"""Scenario files: one language and one runner, for the rulebook, users' scripts and certification."""
