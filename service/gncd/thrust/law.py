"""What a thrust law is given, and what it gives back.

A law says what it would like to fire. The shell, in service.py, keeps the books and has the last
word.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from gncd.arrays import Array, BoolArray, IntArray
from gncd.astro.propagation import Impact
from gncd.model.commands import Firing
from gncd.model.limits import BodyLimits, NoBurn
from gncd.model.pointing import BurnPointing
from gncd.model.quality import Quality
from gncd.model.steps import ThrustPlanningStep
from gncd.model.vehicle import Body, Thrusters
from gncd.solvers.status import Status
from gncd.thrust.attitude import Attitude

IN_WINDOW = "a no-burn window is closed, and thrust is off during it"
NO_THRUSTER = Quality(Status.INHIBITED, "the thruster cannot fire, so thrust is off")
NO_ATTITUDE = Quality(
    Status.INHIBITED, "navigation has no trusted orbit and attitude, so thrust is off"
)
SAFE_MODE = Quality(Status.INHIBITED, "the attitude is in a safe mode, so thrust is off")


@dataclass(frozen=True)
class Hardware:
    """What is fixed for a flight."""

    body: Body
    thrusters: Thrusters
    no_burn: NoBurn
    pulse_period_s: float
    # From the period of attitude control to the time for half a turn. Without wheels: BadInput.
    slew_ns: Callable[[float], int]


@dataclass(slots=True)
class Situation:
    step: ThrustPlanningStep
    epoch_ns: int
    elapsed_ns: int  # since the last step; 0 on the first
    mass_kg: float
    propellant_kg: float
    working: BoolArray  # has not failed, and has propellant
    lit: frozenset[int]  # the thrusters that are burning when this command takes over
    no_burn: NoBurn
    attitude: Attitude | None  # None while it cannot be trusted

    def closed_until(self, end_ns: int) -> IntArray | None:
        """The windows and eclipses from now on, or None if the eclipses cannot be foreseen."""
        if not self.no_burn.in_eclipse:
            return self.no_burn.windows_ns
        orbit = self.step.navigation.trusted_orbit()
        try:
            return self.no_burn.ahead(self.epoch_ns, orbit.state, end_ns) if orbit else None
        except Impact:
            return None


class Reach(NamedTuple):
    """The forces that OrbitControl may ask for, as in Limits."""

    lowest_n: Array
    highest_n: Array
    isp_s: float
    body: BodyLimits | None = None
    on_off_min_on_time_s: float | None = None
    slew_s: float = 0.0
    standby: bool = False


class Demand(NamedTuple):
    firings: list[Firing]
    quality: Quality
    until_ns: int  # the command covers this much, even where nothing fires
    reach: Reach | None = None  # None for a law that OrbitControl does not plan for
    burn_pointing: tuple[BurnPointing, ...] = ()
    phases_done: int = 0
    due_ns: int | None = None  # from then on it wants a step with every estimate of the attitude


class Law(ABC):
    """Made from its own settings and the Hardware. Its memory is a frozen dataclass."""

    latency_ns = 0  # from a step to when its command takes over
    gives_torque = False

    @abstractmethod
    def start(self) -> Any: ...

    def slew_ns(self, step: ThrustPlanningStep) -> int | None:
        """The time for a turn, if the law turns the body and so needs it to be free."""
        return None

    def is_slow(self, step: ThrustPlanningStep, last_ns: int | None) -> bool:
        """Whether this step may take more than about a millisecond."""
        return False

    @abstractmethod
    def step(self, memory: Any, situation: Situation) -> tuple[Any, Demand]: ...
