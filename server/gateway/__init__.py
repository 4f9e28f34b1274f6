"""The sockets of order entry and of the feed, and the sessions on them."""
