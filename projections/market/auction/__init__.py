"""Clearing the spot auction, and checks of its offers and results (5.14.1.1)."""
