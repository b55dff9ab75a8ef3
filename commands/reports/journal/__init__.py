"""Entries for a general ledger: what is posted, and what is still to be."""
