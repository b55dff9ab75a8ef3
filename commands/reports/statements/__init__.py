"""Statements, computed or issued, and whether an issued one still stands."""
