"""Pure functions from facts to obligations, charges, rebates and statements."""
