"""From cells to tables: the header, the kind of fact, and the rows that belong to it."""
