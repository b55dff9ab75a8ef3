"""All that writes to a ledger. Each action makes one batch, or none."""
