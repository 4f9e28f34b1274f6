"""Real order flow, from LOBSTER's files, driven through OUCH."""
