"""The commands, and what only they use. Nothing in the library imports from here."""
