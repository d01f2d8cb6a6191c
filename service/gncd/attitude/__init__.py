"""AttitudeTracking: the torque that points a vehicle."""
