"""One order client for four protocols: a dialect translates, and a link keeps the session."""
