"""Evidence packs, and checking a pack or an export with no ledger."""
