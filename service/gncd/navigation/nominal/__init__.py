"""Navigation's nominal step: it is tracking, and every sample is on time and is used."""
