"""Navigation in drag-free flight: the observer and the fusion, between the messages."""

import math
import operator
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

import numpy as np

from gncd.arrays import Array, Shape
from gncd.astro.frames import lvlh_from_rtn, rtn_from_lvlh
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.codec.values import (
    read_epoch,
    read_now,
    read_vector,
    write_quaternion,
    write_vector,
)
from gncd.codec.vehicle import read_inertia
from gncd.errors import BadInput
from gncd.navigation import disturbance, fusion
from gncd.navigation.attitude_filter import Sample
from gncd.navigation.attitude_kernels import STAR
from gncd.v1 import navigation_pb2 as pb

_TRUSTED_AFTER = 200  # star samples; before, the rate is too noisy to act on
_GATE_RAD = 0.005
_MOST_MISSED = 1000
_LINEAR, _ANGULAR = slice(3), slice(3, 6)
_NO_SAMPLE = [math.nan] * 6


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


class DragFreeFilter:
    def __init__(self, settings: pb.NavigationSettings) -> None:
        self._observer = disturbance.design_observer(settings.drag_free)
        self._period_ns, self._bandwidth = (
            nanoseconds(settings.drag_free.period_s),
            settings.drag_free.fusion_rad_s,
        )
        self._moments = read_inertia(settings.vehicle).diagonal().tolist()
        self._lost_after = settings.attitude.lost_after_outliers
        self._coasting_ns = nanoseconds(settings.attitude.coasting_after_s)

    def read_sample(self, measurements: pb.Measurements, epoch_ns: int) -> list[float]:
        values = _NO_SAMPLE
        for index, sample in enumerate(measurements.accelerometer[:]):
            try:
                age_ns = epoch_ns - read_epoch(sample)
                if age_ns < 0:
                    raise BadInput("epoch_tai_ns", "is after the step's epoch")
                linear = read_vector(sample, "linear_body_m_s2", 1e3)
                angular = read_vector(sample, "angular_body_rad_s2", 1e3)
            except BadInput as error:
                raise error.inside(f"accelerometer[{index}]") from None
            values = [*linear, *angular] if age_ns < self._period_ns // 2 else values
        return values

    def step(
        self,
        state: DragFreeState,
        elapsed_ns: int,
        sample: list[float],
        stars: list[Sample],
        step: pb.NavigationStep,
        result: pb.NavigationState,
    ) -> tuple[DragFreeState, Timeline]:
        """Fills in the result, and also gives the measured force since the last step."""
        epoch_ns, mass_kg = result.epoch_tai_ns, result.orbit.mass_kg
        radial, along, cross = read_now(step.thrust, "thrust", epoch_ns)
        torque = read_now(step.torque, "torque", epoch_ns, torque=True)
        linear = lvlh_from_rtn((radial / mass_kg, along / mass_kg, cross / mass_kg))
        commands = *linear, *map(operator.truediv, torque, self._moments)
        missed = min(max(round(elapsed_ns / self._period_ns) - 1, 0), _MOST_MISSED)
        observer = state.observer.copy()
        measured, health = disturbance.observe(
            self._observer, observer, missed, tuple(sample), commands
        )

        estimate: Any = result.disturbance
        found, change = observer[:, disturbance.DISTURBANCE : disturbance.CHANGE + 1].T.tolist()
        estimate.health = health
        for message, axes in (
            (estimate.linear_body_m_s2, _LINEAR),
            (estimate.angular_body_rad_s2, _ANGULAR),
        ):
            write_vector(message.disturbance, found[axes])
            write_vector(message.disturbance_change, change[axes])
            write_vector(message.commanded, commands[axes])
            write_vector(message.measured, measured[axes])

        fused = self._fuse(state.fused, measured[_ANGULAR], elapsed_ns, stars, result)
        x, y, z = measured[_LINEAR]
        return DragFreeState(observer, fused), Timeline.steady(
            epoch_ns - elapsed_ns, epoch_ns, rtn_from_lvlh((x * mass_kg, y * mass_kg, z * mass_kg))
        )

    def _fuse(
        self,
        fused: Fused | None,
        acceleration: Any,
        elapsed_ns: int,
        stars: list[Sample],
        result: pb.NavigationState,
    ) -> Fused | None:
        epoch_ns, estimate = result.epoch_tai_ns, result.attitude
        if fused:
            x = fusion.coast(fused.x, acceleration, elapsed_ns / SECOND)
            fused = Fused(
                x, fused.last_star_ns, fused.stars_used, fused.outliers_in_a_row, fused.was_lost
            )
        for star in stars:
            if star[1] == STAR and (fused is None or star[0] > fused.last_star_ns):
                fused = self._take(fused, star, epoch_ns, estimate.report)
        if fused is None:
            return None
        if fused.stars_used < _TRUSTED_AFTER:
            estimate.status = (
                pb.NAVIGATION_STATUS_LOST if fused.was_lost else pb.NAVIGATION_STATUS_STARTING
            )
        else:
            fresh = epoch_ns - fused.last_star_ns <= self._coasting_ns
            estimate.status = (
                pb.NAVIGATION_STATUS_TRACKING if fresh else pb.NAVIGATION_STATUS_COASTING
            )
        values = fused.x.tolist()
        write_quaternion(estimate.attitude, values[: fusion.RATE])
        write_vector(estimate.rate_body_rad_s, values[fusion.RATE : fusion.BIAS])
        return fused

    def _take(
        self, fused: Fused | None, star: Sample, epoch_ns: int, report: pb.MeasurementReport
    ) -> Fused:
        if fused is None or fused.outliers_in_a_row >= self._lost_after:
            report.restarts += fused is not None
            return Fused(np.array([*star[2:], *[0.0] * 6]), star[0], was_lost=fused is not None)
        x, spans = (
            fused.x.copy(),
            ((epoch_ns - star[0]) / SECOND, (star[0] - fused.last_star_ns) / SECOND),
        )
        gate = _GATE_RAD if fused.stars_used > 10 else math.pi
        if not fusion.take_star(
            x, star[2:], spans[0], fused.stars_used, spans[1], self._bandwidth, gate
        ):
            report.outliers_tai_ns.append(star[0])
            return replace(fused, outliers_in_a_row=fused.outliers_in_a_row + 1)
        report.used += 1
        return Fused(x, star[0], fused.stars_used + 1, 0, fused.was_lost)
