"""A sheet's tables, and the strict executor that runs a recipe on each. Nothing here guesses."""
