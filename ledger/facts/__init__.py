"""The kinds of fact, one module for each subject. `ledger.catalog` lists them."""
