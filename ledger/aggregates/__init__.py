"""What has a life cycle: one module for each aggregate of the eventsourcing library, found by itself."""
