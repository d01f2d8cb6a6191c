"""Collision avoidance: planning it, and flying it beside the keeping that it disturbs."""
