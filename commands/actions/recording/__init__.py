"""Recording, correcting and retracting facts."""
