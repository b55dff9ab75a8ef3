"""Signatures, and zip files in which no byte can change unseen."""
