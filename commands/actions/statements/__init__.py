"""Closing and resettling months."""
