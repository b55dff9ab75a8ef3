"""Holdings, auction charges and load-shift payments (5.11.2, 5.11.3, 5.14.1)."""
