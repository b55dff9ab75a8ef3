"""Pools, what they buy, and their rebates (5.14.1.3, 5.14.3)."""
