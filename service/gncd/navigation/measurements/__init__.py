"""The kinds of measurement that the orbit filter takes, one to a file. kind.py is the interface."""
