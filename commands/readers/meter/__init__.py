"""SCRs' interval data, from files in many layouts to a load for each hour."""
