"""What each of a retailer's accounts costs it."""
