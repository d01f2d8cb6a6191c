"""Navigation in drag-free flight: the observer and the fusion."""

import math
import operator
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple

import numpy as np

from gncd.arrays import Array, Shape
from gncd.astro.frames import lvlh_from_rtn, rtn_from_lvlh
from gncd.astro.time import SECOND, nanoseconds
from gncd.model.estimates import (
    Accelerations,
    AttitudeEstimate,
    DisturbanceEstimate,
    MeasurementReport,
    NavigationStatus,
    RelativeMotion,
)
from gncd.model.segments import Segment, Segments, value_at
from gncd.model.steps import NavigationStep
from gncd.navigation import disturbance, fusion
from gncd.navigation.attitude_filter import AttitudeFilterSettings, Sample
from gncd.navigation.attitude_kernels import STAR
from gncd.navigation.disturbance import DragFreeFilterSettings

_TRUSTED_AFTER = 200  # star samples; before, the rate is too noisy to act on
_LONGEST_COAST = 5.0  # in time constants of the fusion, which has no covariance to go by
GATE_RAD = 0.005
_MOST_MISSED = 1000
_LINEAR, _ANGULAR = slice(3), slice(3, 6)
_ONE_USED = MeasurementReport(used=1)


class AccelerometerSample(NamedTuple):
    epoch_ns: int
    values: disturbance.Six
    linear_motion: RelativeMotion | None = None
    angular_motion: RelativeMotion | None = None


_NO_SAMPLE = AccelerometerSample(0, (math.nan,) * 6)


@dataclass(frozen=True)
class Fused:
    x: Annotated[Array, Shape(fusion.SIZE)]
    last_star_ns: int
    stars_used: int = 1
    outliers_in_a_row: int = 0
    was_lost: bool = False


@dataclass(frozen=True)
class DragFreeState:
    observer: Annotated[Array, Shape(6, disturbance.SIZE)] = field(
        default_factory=lambda: np.zeros((6, disturbance.SIZE))
    )
    fused: Fused | None = None
    gates: Annotated[Array, Shape(6, disturbance.GATE_SIZE)] = field(
        default_factory=lambda: np.zeros((6, disturbance.GATE_SIZE))
    )


class DragFreeFilter:
    def __init__(
        self, settings: DragFreeFilterSettings, attitude: AttitudeFilterSettings, inertia: Array
    ) -> None:
        self.observer = disturbance.design_observer(settings)
        self.period_ns, self.bandwidth = nanoseconds(settings.period_s), settings.fusion_rad_s
        self.moments, self._sensor_hz = inertia.diagonal().tolist(), settings.sensor_bandwidth_hz
        self._lost_after = attitude.lost_after_outliers
        self.coasting_ns = nanoseconds(attitude.coasting_after_s)

    def step(
        self,
        state: DragFreeState,
        step: NavigationStep,
        elapsed_ns: int,
        felt: list[AccelerometerSample],
        stars: list[Sample],
    ) -> tuple[DragFreeState, AttitudeEstimate | None, DisturbanceEstimate]:
        epoch_ns, mass_kg, sample = step.epoch_ns, step.mass_kg, _NO_SAMPLE
        assert mass_kg is not None
        for one in felt:
            sample = one if epoch_ns - one.epoch_ns < self.period_ns // 2 else sample
        radial, along, cross = value_at(step.thrust, epoch_ns)
        linear = lvlh_from_rtn((radial / mass_kg, along / mass_kg, cross / mass_kg))
        commands = *linear, *map(operator.truediv, value_at(step.torque, epoch_ns), self.moments)
        missed = min(max(round(elapsed_ns / self.period_ns) - 1, 0), _MOST_MISSED)
        observer, gates = state.observer.copy(), state.gates.copy()
        measured, health = disturbance.observe(
            self.observer, observer, gates, missed, sample.values, commands
        )

        found, change = observer[:, disturbance.DISTURBANCE : disturbance.CHANGE + 1].T.tolist()
        each: Any = tuple(found), tuple(change), commands, measured
        estimate = DisturbanceEstimate(
            health,
            Accelerations._make(
                [*[six[_LINEAR] for six in each], sample.linear_motion, self._sensor_hz]
            ),
            Accelerations._make(
                [*[six[_ANGULAR] for six in each], sample.angular_motion, self._sensor_hz]
            ),
        )
        fused = state.fused
        if fused:
            x = fusion.coast(fused.x, estimate.angular_body_rad_s2.measured, elapsed_ns / SECOND)
            fused = Fused(
                x, fused.last_star_ns, fused.stars_used, fused.outliers_in_a_row, fused.was_lost
            )
        fused, attitude = self._fuse(fused, stars, epoch_ns)
        return DragFreeState(observer, fused, gates), attitude, estimate

    def _fuse(
        self, fused: Fused | None, stars: list[Sample], epoch_ns: int
    ) -> tuple[Fused | None, AttitudeEstimate | None]:
        report = None
        for star in stars:
            if star.sensor == STAR and (fused is None or star.epoch_ns > fused.last_star_ns):
                fused, verdict = self._take(fused, star, epoch_ns)
                report = report.followed_by(verdict) if report else verdict
        if fused is None:
            return None, None
        status = NavigationStatus.TRACKING
        if fused.stars_used < _TRUSTED_AFTER:
            status = NavigationStatus.LOST if fused.was_lost else NavigationStatus.STARTING
        elif (blind_ns := epoch_ns - fused.last_star_ns) > self.coasting_ns:
            known = blind_ns / SECOND * self.bandwidth < _LONGEST_COAST
            status = NavigationStatus.COASTING if known else NavigationStatus.LOST
        x: Any = tuple(fused.x.tolist())
        attitude, rate = x[: fusion.RATE], x[fusion.RATE : fusion.BIAS]
        return fused, AttitudeEstimate(status, attitude, rate, report=report)

    def _take(
        self, fused: Fused | None, star: Sample, epoch_ns: int
    ) -> tuple[Fused, MeasurementReport]:
        star_ns, again = star.epoch_ns, fused is not None
        if fused is None or fused.outliers_in_a_row >= self._lost_after:
            first = Fused(np.array([*star.values, *[0.0] * 6]), star_ns, was_lost=again)
            return first, MeasurementReport(restarts=int(again))
        x, age_s = fused.x.copy(), (epoch_ns - star_ns) / SECOND
        gap_s = (star_ns - fused.last_star_ns) / SECOND
        gate = GATE_RAD if fused.stars_used > 10 else math.pi
        if fusion.take_star(x, star.values, age_s, fused.stars_used, gap_s, self.bandwidth, gate):
            return Fused(x, star_ns, fused.stars_used + 1, 0, fused.was_lost), _ONE_USED
        fused = replace(fused, outliers_in_a_row=fused.outliers_in_a_row + 1)
        return fused, MeasurementReport(outliers_ns=(star_ns,))


def measured_force(
    estimate: DisturbanceEstimate, mass_kg: float, start_ns: int, end_ns: int
) -> Segments:
    """All that is not gravity, for the orbit filter."""
    x, y, z = estimate.linear_body_m_s2.measured
    return (Segment(start_ns, end_ns, rtn_from_lvlh((x * mass_kg, y * mass_kg, z * mass_kg))),)
