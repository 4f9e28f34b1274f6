"""Commands in, events out, for one symbol. No sockets, no wire formats, no wall clock."""
