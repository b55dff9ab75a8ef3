"""A report as a table for people, CSV, JSON or a workbook."""
