"""Messages generated from proto/gncd/v1 by `make proto`."""
