"""Bytes to messages and back, and session state machines. No sockets, no engine."""
