"""Opening and deciding disputes (5.10, 5.11.1, 5.11.3)."""
