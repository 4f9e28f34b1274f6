"""The rules that only decide, a module for each. Each is written for a buy, by sign."""
