"""FLITE, which has FIX's session and messages, and OUCH 4.2's order types."""
