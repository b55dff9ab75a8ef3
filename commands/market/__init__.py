"""Reports on the spot auction and its demand curves, and recording what they work out."""
