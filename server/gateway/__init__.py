"""The sockets that clients connect to, and the sessions on them."""
