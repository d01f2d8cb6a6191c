"""The two cascaded filters of Krasilshchikov et al., section 2 and Fig. 2.

The first is the orbit filter with no states for the thrust, whose errors it takes as noise. The
second has the paper's X2 (eq. 2): the orbit, and the thrust's size and two angles. At each step
it takes the first's orbit as a white measurement, so its residual is the paper's difference from
the reference trajectory. Both then fly the thrust that it has estimated.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from gncd.arrays import Array
from gncd.astro.forces import ForceModel
from gncd.astro.frames import lvlh_from_rtn, rtn_from_lvlh
from gncd.astro.rotations import sideways_of
from gncd.astro.vectors import Vec, add, scaled
from gncd.errors import BadInput
from gncd.model.estimates import OrbitEstimate
from gncd.model.segments import Segment, Segments, timeline_of
from gncd.model.vehicle import Body
from gncd.navigation.measurements.gnss_fixes import FixSettings, GnssFixes
from gncd.navigation.measurements.kind import Batch
from gncd.navigation.orbit_design import (
    OrbitFilterDesign,
    OrbitFilterSettings,
    ScaleSettings,
    Start,
)
from gncd.navigation.orbit_filter import FilterState, OrbitFilter, Track
from gncd.navigation.orbit_states import DRAG, EMPIRICAL_ACCELERATION, THRUST, VELOCITY
from gncd.navigation.orbit_time_update import STEADY_ERROR_S

_THRUST_STATES = slice(THRUST, EMPIRICAL_ACCELERATION)


def without_thrust_states(settings: OrbitFilterSettings) -> OrbitFilterSettings:
    """Those of the first filter."""
    if not settings.thrust_angle_sigma_rad:
        cause = "needs thrust_angle_sigma_rad, as its second filter estimates the thrust's angles"
        raise BadInput("orbit.cascade", cause)
    size_noise = settings.thrust_scale_sigma * math.sqrt(STEADY_ERROR_S)
    return replace(
        settings,
        thrust_noise=math.hypot(settings.thrust_noise, size_noise),
        thrust_direction_error_rad=settings.thrust_angle_sigma_rad,
        thrust_scale_sigma=0.0,
        thrust_angle_sigma_rad=0.0,
    )


class ThrustFilter:
    """The second filter. It takes the scales of drag and sunlight from the first, and a stray
    acceleration as white noise of the density 2 sigma^2 tau.
    """

    def __init__(self, settings: OrbitFilterSettings, body: Body, field: ForceModel) -> None:
        noise = settings.acceleration_noise_m2_s3
        if stray := 2 * settings.stray_sigma_m_s2**2 * settings.stray_correlation_s:
            noise = (noise or 0.0) + stray
        own = replace(
            settings,
            acceleration_noise_m2_s3=noise,
            drag_scale=ScaleSettings(0.0, 0.0),
            radiation_scale_sigma=0.0,
            stray_sigma_m_s2=0.0,
        )
        white = partial(GnssFixes, FixSettings(0.0, 0.0, math.inf))
        self._design = OrbitFilterDesign(own, body, field, [white], Start())

    def step(
        self, state: FilterState, first: Track | None, mass_kg: float, thrust: Segments, now_ns: int
    ) -> FilterState:
        """`first` is the first filter's track now, if it is trusted and took a measurement."""
        own = OrbitFilter(self._design, mass_kg, timeline_of(thrust))
        if first is None:
            return own.coast(state, now_ns)
        if track := state.track:
            x = np.concatenate([track.x[:DRAG], first.x[DRAG:THRUST], track.x[THRUST:]])
            state = replace(state, track=replace(track, x=x))
        variances = first.covariance.diagonal()
        sigmas = np.sqrt([variances[:VELOCITY].mean(), variances[VELOCITY:DRAG].mean()])
        fix = np.append(first.x[:DRAG], sigmas)
        return own.take(state, Batch(GnssFixes.name, np.array([now_ns]), fix[None, None]))[0]

    def corrected(self, state: FilterState, thrust: Segments) -> Segments:
        """The commanded thrust, as it is estimated to act."""
        scale, *angles = self._thrust(state)[0].tolist()

        def acting(force_rtn: Vec) -> Vec:
            force = lvlh_from_rtn(force_rtn)
            for angle, sideways in zip(angles, sideways_of(force), strict=True):
                force = add(force, scaled(angle, sideways))
            return scaled(scale, rtn_from_lvlh(force))

        return tuple(Segment(start_ns, end_ns, acting(force)) for start_ns, end_ns, force in thrust)

    def published(self, state: FilterState, first: OrbitEstimate) -> OrbitEstimate:
        (scale, *angles), sigmas = (part.tolist() for part in self._thrust(state))
        return first._replace(
            thrust_scale=scale, thrust_angles_rad=tuple(angles), thrust_sigmas=tuple(sigmas)
        )

    def _thrust(self, state: FilterState) -> tuple[Array, Array]:
        """The size and the two angles, and their sigmas."""
        if not (track := state.track):
            return np.array([1.0, 0.0, 0.0]), self._design.sigmas[_THRUST_STATES]
        self._design.check(track.x, track.channels)
        return track.x[_THRUST_STATES], np.sqrt(track.covariance.diagonal()[_THRUST_STATES])
