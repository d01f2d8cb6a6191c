"""The `gncsim` command."""

from gncd.command import run_command


def main() -> None:
    run_command("gncsim", "gnc_sim.commands")
