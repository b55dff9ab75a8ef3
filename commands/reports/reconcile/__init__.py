"""The ISO's invoice against the statement: which lines differ, by how much of MW and of price, and why."""
