"""The `gncsim` command."""

from gncd.cli.entry_point import run_command


def main() -> None:
    run_command("gncsim", "gnc_sim.commands.app")
