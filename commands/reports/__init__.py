"""Reports: each a function from the ledger as known at a batch to a table."""
