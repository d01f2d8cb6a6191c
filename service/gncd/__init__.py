"""Spacecraft guidance, navigation and control as gRPC services."""
