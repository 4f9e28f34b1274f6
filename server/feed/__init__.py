"""The one TotalView-ITCH 5.0 stream, and the ways in which it leaves."""
