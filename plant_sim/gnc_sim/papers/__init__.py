"""A page for each paper: its claims, its method as we fly it, and our best law."""
