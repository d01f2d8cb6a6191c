"""Monte Carlo campaigns: one scenario, flown many times with its values dispersed."""
