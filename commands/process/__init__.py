"""What belongs to a whole process: its progress display and its garbage collection."""
