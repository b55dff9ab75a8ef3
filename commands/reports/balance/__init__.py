"""The proof that a whole market's month adds up."""
