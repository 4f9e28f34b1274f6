"""All that a day needs which an earlier release stored."""
