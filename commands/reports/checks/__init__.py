"""A month's findings: listing them, and telling those that new facts bring."""
