"""The subcommands of `gncsim`."""
