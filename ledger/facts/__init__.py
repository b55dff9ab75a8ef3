"""The kinds of fact, one module for each subject. `ledger.catalog` finds them."""
