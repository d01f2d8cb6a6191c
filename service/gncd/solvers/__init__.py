"""Numerical methods that know nothing of spacecraft."""
