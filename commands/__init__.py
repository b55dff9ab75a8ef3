"""What people do with a ledger: the command line, the web pages and the file readers."""
