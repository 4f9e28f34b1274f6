"""`make bench`. Every comparison is a ratio of turns that are interleaved in one run."""
