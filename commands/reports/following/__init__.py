"""The log for other programs, as it grows."""
