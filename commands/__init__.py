"""What people do with a ledger: two doors, over the same actions, reports and files."""
