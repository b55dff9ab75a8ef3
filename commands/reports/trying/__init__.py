"""What would be, if some facts were otherwise."""
