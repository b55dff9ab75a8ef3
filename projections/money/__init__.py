"""Pools, procurement, rebates and interest (5.14.1.3, 5.14.3)."""
