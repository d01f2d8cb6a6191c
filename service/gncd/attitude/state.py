"""What AttitudeTracking keeps from one step to the next."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gncd.arrays import Numbers
from gncd.astro.rotations import IDENTITY, Quat
from gncd.astro.vectors import Vec
from gncd.attitude.oscillation import Oscillation
from gncd.attitude.safe_mode import POINTING, Mode
from gncd.attitude.schedule import Agenda
from gncd.attitude.wheel_drive import DriveState
from gncd.model.trend import SETTLED, Trend


@dataclass
class State:
    """A step changes its own copy."""

    memory: Any
    observer: Numbers
    epoch_ns: int | None = None
    acted: bool = False  # on the goals, at that epoch
    aimed_at: str = ""
    restarts: int = 0
    agenda: Agenda = field(default_factory=Agenda)
    error_rad: float = 0.0  # of the pointing, at that epoch
    trend: Trend = SETTLED
    outliers: tuple[str, ...] = ()  # at that epoch
    lags: Numbers = field(default_factory=lambda: np.zeros(0))  # see observer.py
    wheels: DriveState | None = None
    oscillation: Oscillation = field(default_factory=Oscillation)
    mode: Mode = POINTING
    heading: Quat = IDENTITY  # in a safe mode: the attitude by the gyro, from wherever it began
    field_t: Vec | None = None  # at that epoch
