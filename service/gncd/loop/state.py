"""What FlightLoop keeps from one step to the next."""

from dataclasses import dataclass, field

from gncd.loop.orders import Orders
from gncd.model.commands import ThrustFeedback
from gncd.model.segments import Segments


@dataclass(frozen=True)
class State:
    orbit_due_ns: int | None = None
    thrust: ThrustFeedback | None = None  # of the command in force
    failed_thrusters: tuple[str, ...] = ()
    attitude_torque: Segments = ()  # likewise, unless thrusters give it
    force: Segments = ()  # that OrbitControl last wanted
    orders: Orders = field(default_factory=Orders)
