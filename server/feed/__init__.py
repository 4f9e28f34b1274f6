"""The one TotalView-ITCH 5.0 stream."""
