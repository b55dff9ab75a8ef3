"""Interest at FERC's rates, and the interest on a resettlement (5.14.3.2)."""
