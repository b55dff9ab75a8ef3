"""The whole ledger at once: the state of every month, and the audit."""
