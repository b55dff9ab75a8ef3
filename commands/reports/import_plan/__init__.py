"""What a set of facts would change in the ledger. A what-if stops here; an action goes on to record it."""
