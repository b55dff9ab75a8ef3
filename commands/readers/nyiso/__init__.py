"""NYISO's result pages and its Market Report, whose forms are fixed."""
