"""The table of subcommands."""

from gncd.cli.subcommands import Subcommand, command_of

SUBCOMMANDS = {
    "od": Subcommand(
        "gnc_client.commands.od:od",
        "Determine an orbit from GNSS or ground tracking, and write a state for each epoch.",
    ),
    "propagate": Subcommand(
        "gnc_client.commands.propagate:propagate", "Predict an orbit, and write it as an ephemeris."
    ),
    "design": Subcommand(
        "gnc_client.commands.design:design",
        "Design a frozen low orbit, from its repeat cycle or its height.",
    ),
    "passes": Subcommand(
        "gnc_client.commands.passes:passes",
        "List when ground targets are in view, how high, and how fast the line of sight turns.",
    ),
    "conjunction": Subcommand(
        "gnc_client.commands.conjunction:conjunction",
        "Give the probability of collision, the miss distance and the time of closest approach.",
    ),
    "screen": Subcommand(
        "gnc_client.commands.screen:screen",
        "Find the close approaches of our orbit to other objects.",
    ),
    "convert": Subcommand(
        "gnc_client.commands.convert:convert",
        "Write an orbit or an attitude in another format, frame or time scale. It needs no server.",
    ),
    "compare": Subcommand(
        "gnc_client.commands.compare:compare",
        "Give the radial, along-track and cross-track differences of A from B. It needs no server.",
    ),
    "replay": Subcommand(
        "gnc_client.commands.replay:replay",
        "Send a recording's inputs to a server, and report the first reply that differs.\n\n"
        "Without --set, exits 1 if one does. With it, the inputs stay those that were flown.",
    ),
    "plan": Subcommand("gnc_client.commands.plan:plan", "Plan a manoeuvre, and print its burns."),
    "proto": Subcommand(
        "gnc_client.commands.proto:proto",
        "Write the .proto files, from which a client in any language can be generated.",
    ),
}

app = command_of(
    SUBCOMMANDS,
    "The ground segment's calls to gncd. With no --connect, each starts a server of its own.",
)
