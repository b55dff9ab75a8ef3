"""One value as a person wrote it, to its clean spelling."""
