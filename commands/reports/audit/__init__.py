"""Proving the ledger: the audit of the log, and evidence for someone who has no ledger."""
