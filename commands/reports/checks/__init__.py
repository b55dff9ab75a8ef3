"""A month's findings: listing them, counting its errors, and telling those that new facts bring."""
