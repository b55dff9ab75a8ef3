"""What a month will cost: its settlement, with stated assumptions in place of the facts that it lacks."""
