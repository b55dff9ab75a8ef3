"""The Locational Minimum Installed Capacity Requirements of least cost (5.11.4)."""
