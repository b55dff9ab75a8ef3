"""What SCRs' interval data come to: reductions, greatest loads, ACLs, and the charges that they expose."""
