"""The words for orders and messages, which scenarios, commands, reports and the console share."""
