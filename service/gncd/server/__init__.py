"""Hosting: gRPC, health, limits, metrics and logs."""
