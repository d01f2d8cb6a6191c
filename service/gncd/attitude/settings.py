"""What is fixed for a flight of AttitudeTracking, whatever its law."""

from dataclasses import dataclass
from functools import cached_property

from gncd.arrays import Array
from gncd.astro.imaging import Camera
from gncd.astro.vectors import Vec
from gncd.attitude.exposure import Optics
from gncd.attitude.law import Timing
from gncd.attitude.schedule import Scheduler
from gncd.attitude.wheel_drive import DriveSettings
from gncd.model.pointing import Programme, Target
from gncd.model.vehicle import Structure, Wheels


@dataclass(frozen=True)
class Settings:
    structure: Structure
    wheels: Wheels
    drive: DriveSettings
    max_dipole: Array | None
    unloading_time_s: float
    tolerance_rad: float
    timing: Timing
    slew_s: float  # for half a turn, by the wheels
    sun_axis: Vec | None  # None if there are no safe modes
    camera: Camera
    programme: Programme
    scheduler: Scheduler
    targets: tuple[Target, ...]

    @cached_property
    def optics(self) -> Optics:
        return Optics.of(self.camera)
