"""The log of a flight: what the services said, and what the plant and the operator did."""
