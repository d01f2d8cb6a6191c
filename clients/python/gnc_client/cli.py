"""The `gncctl` command."""

from gncd.cli.entry_point import run_command


def main() -> None:
    run_command("gncctl", "gnc_client.commands.app")
