"""What looks wrong in a month's facts, and what it may cost. No check changes an amount."""
