"""FIX 4.2 as Nasdaq's INET speaks it: the tag=value codec and the session layer."""
