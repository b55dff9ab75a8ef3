"""The sheet of totals that a statement's workbook gets, and that the reader passes over."""

TOTALS_SHEET = "Totals"
TOTALS_MARK = "Totals, worked out from the first sheet"
