"""The shortfalls of suppliers and of Special Case Resources (5.14.2)."""
