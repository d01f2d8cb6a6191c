"""What really happens. None of it crosses the wire, except through a sensor."""
