"""What the commands gncd, gncctl and gncsim share."""
