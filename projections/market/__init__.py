"""The spot auction and its demand curves. Settlement reads recorded results, and never loads this."""
