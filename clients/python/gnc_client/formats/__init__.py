"""The files that operators have."""
