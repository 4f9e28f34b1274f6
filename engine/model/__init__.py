"""What the rules act on: orders, books, prices, time and the task queue."""
