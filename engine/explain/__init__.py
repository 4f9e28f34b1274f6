"""Why an open order does not trade. Nothing here changes the market."""
