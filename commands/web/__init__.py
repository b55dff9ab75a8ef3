"""Pages and an HTTP API over the same reports as the command line. They only read."""
