"""The facts of an invented market, of any size."""
