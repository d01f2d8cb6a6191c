"""The table of subcommands."""

from gncd.cli.subcommands import Subcommand, command_of

SUBCOMMANDS = {
    "list": Subcommand(
        "gnc_sim.commands.list_scenarios:list_scenarios", "Name the shipped scenarios."
    ),
    "new": Subcommand(
        "gnc_sim.commands.new:new", "Write a commented scenario to adapt to your own vehicle."
    ),
    "run": Subcommand(
        "gnc_sim.commands.run:app",
        "Fly a scenario, score it from truth and write its report.\n\n"
        "Exits 1 if a requirement is missed. After Ctrl-C it writes the part flown, and exits 130.",
    ),
    "campaign": Subcommand(
        "gnc_sim.commands.campaign:campaign",
        "Fly a scenario many times, dispersed as its file says. Given again, it goes on where it\n"
        "stopped.\n\nExits 1 if any run misses a requirement.",
    ),
    "fleet": Subcommand(
        "gnc_sim.commands.fleet:fleet",
        "Fly many vehicles at once on one stream, each dispersed as the scenario says.\n\n"
        "Exits 1 if any misses a limit. After Ctrl-C it scores the part flown, and exits 130.",
    ),
    "paper": Subcommand(
        "gnc_sim.commands.paper:paper",
        "Fly a paper's experiments, and write a page with its claims, its method and our best law."
        "\n\nExits 1 if a flight misses its own requirements. "
        "A claim that does not reproduce is no miss.",
    ),
}

app = command_of(SUBCOMMANDS, "Fly a simulated spacecraft against the gncd services.")
