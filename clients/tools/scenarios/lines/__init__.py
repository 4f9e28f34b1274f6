"""The kinds of line. Each reader takes a line's words and returns what to do when the line is played."""
