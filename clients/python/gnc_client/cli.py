"""The `gncctl` command."""

from gncd.command import run_command


def main() -> None:
    run_command("gncctl", "gnc_client.commands.app")
