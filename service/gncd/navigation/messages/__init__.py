"""Navigation's settings, measurements and ground calls, from and to messages."""
