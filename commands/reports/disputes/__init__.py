"""Disputes as the log holds them, and what each would change."""
