"""Builds the manual in docs/ as a site, and writes its reference from the code. It is not in the wheel."""
