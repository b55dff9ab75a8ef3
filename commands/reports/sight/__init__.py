"""What a participant may see of the ledger, through a token or in an evidence pack."""
