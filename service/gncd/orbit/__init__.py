"""OrbitControl: the force that brings a vehicle to its reference and keeps it there."""
