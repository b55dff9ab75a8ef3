"""Seeded lives of a ledger that string together every kind of write, and what must hold after each.

`beginnings` gives the ledgers that a life starts from, and `moves` draws its writes. `position` reads where a
ledger stands, `properties` says what must hold, and `life` puts them together.
"""
