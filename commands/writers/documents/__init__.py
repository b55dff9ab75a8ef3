"""Documents to print or send."""
