"""FIX order entry and drop copy."""
