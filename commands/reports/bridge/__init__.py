"""Why a month's amount is not that of the month before."""
