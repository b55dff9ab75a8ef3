"""What the ISO posts for a month: requirements and auction results (5.10, 5.11.4, 5.14.1.1)."""
