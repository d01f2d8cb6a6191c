"""The `gncd` command."""

from gncd.cli.entry_point import run_command


def main() -> None:
    run_command("gncd", "gncd.server.cli")


if __name__ == "__main__":
    main()
