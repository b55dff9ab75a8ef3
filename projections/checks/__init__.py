"""What looks wrong in a month's facts."""
