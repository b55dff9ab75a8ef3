"""What a change would do in dollars: the one answer behind dry runs, proposals, disputes and upgrades."""
