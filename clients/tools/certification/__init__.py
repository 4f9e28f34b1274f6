"""The examiner, and the standard certification that it gives."""
