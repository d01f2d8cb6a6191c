"""Conjunctions: finding them, and the probability of a collision."""
