"""ThrustPlanning's nominal steps, in which every thruster works and the tank lasts."""
