"""Seeded lives of a ledger: every write is killed or failed several times, and compared with tests/model."""
