"""What a write would do, and the proposals that wait for a second person."""
