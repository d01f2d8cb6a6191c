"""The four translations of each service's stream."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gncd.codec import commands, steps
from gncd.codec.estimates import read_navigation, write_navigation


@dataclass(frozen=True)
class Codec:
    """A writer fills in an empty message. Numbers pass both ways unchanged, so that a service
    acts on the same bits whether or not a socket lies in between.
    """

    read_step: Callable[[Any], Any]
    write_step: Callable[[Any, Any], None]
    read_result: Callable[[Any], Any]
    write_result: Callable[[Any, Any], None]


CODECS = {
    "navigation": Codec(
        steps.read_navigation_step, steps.write_navigation_step, read_navigation, write_navigation
    ),
    "orbit": Codec(
        steps.read_orbit_step,
        steps.write_orbit_step,
        commands.read_orbit_command,
        commands.write_orbit_command,
    ),
    "attitude": Codec(
        steps.read_attitude_step,
        steps.write_attitude_step,
        commands.read_attitude_command,
        commands.write_attitude_command,
    ),
    "thrust": Codec(
        steps.read_thrust_step,
        steps.write_thrust_step,
        commands.read_thrust_command,
        commands.write_thrust_command,
    ),
}
