"""The ledger at one batch, as one viewer may see it. Pages and the API have no other way to read it."""
