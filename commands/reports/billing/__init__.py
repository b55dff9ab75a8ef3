"""Numbered invoices, and what is still to be billed."""
