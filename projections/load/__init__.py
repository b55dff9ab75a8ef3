"""Each LSE's load, and its share of each area (5.11.1)."""
