"""Proposing a recipe for a table of meter data. Where the evidence is not decisive, it asks."""
