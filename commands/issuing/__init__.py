"""Issued statements: closing, resettling and auditing months."""
