"""The plant: truth dynamics, sensors, actuators, scenarios, scoring and reports."""
