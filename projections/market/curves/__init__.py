"""The demand curves in force, and their annual update (5.14.1.2)."""
