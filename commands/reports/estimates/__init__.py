"""What months not yet billed will cost, and on which assumptions."""
