"""A bill as inputs and formulas, which a spreadsheet or `verify` can work again with no ledger."""
