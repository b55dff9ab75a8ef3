"""Plain SQL tables in another database, kept up to date from the log."""
