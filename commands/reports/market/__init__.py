"""The spot auction, the demand curves and Locality Exchange MW."""
