"""What reads or writes a file: stored days, captures and LOBSTER's order flow."""
