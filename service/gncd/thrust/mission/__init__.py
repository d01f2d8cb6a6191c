"""The manoeuvres of a geostationary satellite's life, as on/off timelines."""
