"""FLITE, which Nasdaq also calls FIX Lite: the orders of OUCH 4.2, in a FIX session."""
