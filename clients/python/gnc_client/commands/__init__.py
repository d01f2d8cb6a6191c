"""The subcommands of `gncctl`."""
