"""ThrustPlanning: firings of real thrusters, and the propellant that they use."""
