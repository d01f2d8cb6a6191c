"""`make bench`: our speed against peers and budgets, measured in one run."""
