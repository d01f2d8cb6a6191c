"""The report of a flight, as one self-contained page."""
