"""AttitudeTracking's nominal steps, for the default laws."""
