"""Remittances, set against the invoices."""
