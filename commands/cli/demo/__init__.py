"""The example ledger: its files, and the story told with them."""
