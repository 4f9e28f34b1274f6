"""The feed's consumer: messages in order, typed events, and the book."""
