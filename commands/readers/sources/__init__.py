"""From paths to bytes, and from bytes to text."""
