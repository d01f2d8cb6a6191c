"""Telemetry, metrics and requirements, all from truth."""
