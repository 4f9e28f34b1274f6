"""One order client for five protocols: a dialect translates, and a link keeps the session."""
