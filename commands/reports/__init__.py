"""All that only reads: each report is a function from the ledger, as known at a batch, to a table."""
