"""The rules that move or trade a resting order by themselves, when the market changes."""
