"""The `meter` command: what interval data come to, what is missing from them, and what is recorded."""
