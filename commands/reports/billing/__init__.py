"""What was billed: invoices, journal entries, and the comparison with the ISO's bill."""
