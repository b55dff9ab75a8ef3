"""Tables that are not a header over rows of one kind: those that analysts keep, and NYISO's own."""
