"""Which laws of the four services cannot work together, and why."""

from collections.abc import Mapping
from typing import Any

from gncd.errors import BadInput


def check_combination(services: Mapping[str, Any]) -> None:
    """From the settings of each service in a flight, as the client gave them."""
    orbit, attitude, thrust = (
        (services[name].WhichOneof("law") or "default") if name in services else None
        for name in ("orbit", "attitude", "thrust")
    )
    for field, law in (("orbit_control", orbit), ("attitude_tracking", attitude)):
        if law == "drag_free" and not services["navigation"].HasField("drag_free"):
            cause = "needs navigation.drag_free, which estimates the disturbance that it cancels"
            raise BadInput(f"{field}.drag_free", cause)
        if law == "drag_free" and thrust not in (None, "continuous"):
            cause = "needs thrust_planning.continuous, which gives force and torque at every step"
            raise BadInput(f"{field}.drag_free", cause)
    if thrust == "mission":
        keeps = any(phase.HasField("keep_slot") for phase in services["thrust"].mission.phases)
        if orbit and not keeps:
            cause = (
                "would ignore orbit_control; give it a keep_slot phase, or leave one of them out"
            )
            raise BadInput("thrust_planning.mission", cause)
        if keeps and not orbit:
            raise BadInput("thrust_planning.mission", "needs orbit_control for a keep_slot phase")
    if thrust == "turn_to_burn" and not attitude:
        raise BadInput("thrust_planning.turn_to_burn", "needs attitude_tracking to turn the body")
    needs_limits = orbit not in (None, "drag_free") and not services["orbit"].HasField("limits")
    if thrust == "continuous" and needs_limits:
        cause = "reports no limits for orbit_control to plan within; set orbit_control.limits"
        raise BadInput("thrust_planning.continuous", cause)
