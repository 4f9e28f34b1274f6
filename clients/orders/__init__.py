"""One order client for five protocols: a dialect writes, a tracker reads, and a link keeps the session."""
