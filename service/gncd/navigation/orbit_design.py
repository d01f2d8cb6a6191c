"""The orbit filter that a flight's settings describe: its states, its noise and its kinds."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.forces import ForceModel
from gncd.astro.reference import Reference
from gncd.errors import BadInput
from gncd.model.estimates import Bias, OrbitEstimate
from gncd.model.vehicle import Body
from gncd.navigation.measurements.kind import FirstGuess, Kind, NamedState, Placement, SparseKind
from gncd.navigation.orbit_states import (
    DRAG,
    EMPIRICAL_ACCELERATION,
    OWN_STATES,
    RADIATION,
    THRUST,
    THRUST_ANGLES,
    VELOCITY,
    Estimate,
    Parameter,
    ParameterDynamics,
)
from gncd.navigation.orbit_time_update import ProcessNoise


@dataclass(frozen=True)
class ScaleSettings:
    sigma: float
    daily_walk: float


@dataclass(frozen=True)
class OrbitFilterSettings:
    acceleration_noise_m2_s3: float | None
    drag_variation: float
    thrust_noise: float
    drag_scale: ScaleSettings
    radiation_scale_sigma: float
    thrust_scale_sigma: float
    thrust_angle_sigma_rad: float
    stray_sigma_m_s2: float
    stray_correlation_s: float
    gate_sigma: float
    lost_after_outliers: int
    coasting_after_s: float
    lost_beyond_m: float
    max_latency_s: float
    thrust_direction_error_rad: float
    omitted_gravity_noise: bool


@dataclass(frozen=True)
class Start:
    """How a track may begin, for measurements that can be too few to give an orbit."""

    orbit: Reference | None = None
    sigma_m: float = 0.0
    trusted_below_m: float = math.inf


class OrbitFilterDesign:
    def __init__(
        self,
        settings: OrbitFilterSettings,
        body: Body,
        field: ForceModel,
        kinds: Iterable[Callable[[Placement], Kind]],
        start: Start,
    ) -> None:
        self.settings, self.body, self.start = settings, body, start
        self.noise = ProcessNoise(
            settings.acceleration_noise_m2_s3 or 0.0,
            settings.acceleration_noise_m2_s3 is None,
            settings.drag_variation,
            settings.thrust_noise,
            0.0 if settings.thrust_angle_sigma_rad else settings.thrust_direction_error_rad,
            settings.omitted_gravity_noise,
            field.gravity_degree,
        )
        self._model = lru_cache(maxsize=1)(lambda mass_kg: body.in_field(field, mass_kg))

        self.kinds: dict[str, Kind] = {}
        groups, placement = _own_parameters(settings), Placement(OWN_STATES, 0)
        for make in kinds:
            kind = make(placement)
            self.kinds[kind.name] = kind
            groups.append(list(kind.parameters))
            placement = Placement(
                placement.first_state + len(kind.parameters),
                placement.first_channel + kind.channel_count,
            )
        while len(groups) > 1 and not any(parameter.sigma for parameter in groups[-1]):
            groups.pop()
        self.channel_count = placement.first_channel
        self.parameters = every = [parameter for group in groups for parameter in group]
        self.size, self.sigmas = len(every), np.array([p.sigma for p in every], dtype=float)
        self.named_states = [named for kind in self.kinds.values() for named in kind.biases]
        self.starts_by_fit = any(isinstance(kind, SparseKind) for kind in self.kinds.values())
        self.dynamics = ParameterDynamics(
            np.array([p.correlation_s for p in every]),
            np.array([p.walk_density for p in every]),
            np.array([p.has_rate for p in every]),
        )

    def first_state(self, guess: FirstGuess) -> tuple[Array, Array]:
        """The whole state that a track starts with, and its sigmas."""
        x, sigmas = np.array([p.first_value for p in self.parameters]), self.sigmas.copy()
        x[:DRAG] = guess.orbit
        for index, value in guess.own_states.items():
            x[index] = value
        sigmas[:VELOCITY], sigmas[VELOCITY:DRAG] = guess.position_sigma_m, guess.velocity_sigma_m_s
        return x, sigmas

    def force_model(self, mass_kg: float) -> ForceModel:
        """The areas are far less well known than a part in a thousand of the mass."""
        return self._model(float(f"{mass_kg:.4g}"))

    def least_with_same_model(self, mass_kg: float) -> float:
        """Of the masses below this one."""
        last_place = 10.0 ** (math.floor(math.log10(mass_kg)) - 3)
        least_kg = (round(mass_kg / last_place) - 0.499) * last_place
        same = least_kg < mass_kg and f"{least_kg:.4g}" == f"{mass_kg:.4g}"
        return least_kg if same else mass_kg

    def check(self, x: Array, channels: IntArray) -> None:
        if len(x) != self.size or len(channels) != self.channel_count:
            raise BadInput("", "the checkpoint was not made for this filter")

    def working_copy(self, x: Array, covariance: Array, channels: IntArray) -> Estimate:
        """For the kernels to change."""
        self.check(x, channels)
        if not self.channel_count:
            return Estimate(x.copy(), covariance.copy(), self.sigmas, channels)
        estimate = Estimate(x.copy(), covariance.copy(), self.sigmas.copy(), channels.copy())
        for kind in self.kinds.values():
            kind.set_steady_sigmas(estimate)
        return estimate

    def published(
        self, epoch_ns: int, x: Array, covariance: Array, mass_kg: float
    ) -> OrbitEstimate:
        values, angles, sigmas = x.tolist(), [], []
        if self.settings.thrust_angle_sigma_rad:
            angles = values[THRUST_ANGLES:EMPIRICAL_ACCELERATION]
            sigmas = np.sqrt(covariance.diagonal()[THRUST:EMPIRICAL_ACCELERATION]).tolist()
        return OrbitEstimate(
            epoch_ns,
            x[:DRAG],
            mass_kg,
            values[DRAG],
            values[RADIATION],
            values[THRUST],
            covariance,
            tuple(angles),
            tuple(sigmas),
            {name: v for kind in self.kinds.values() for name, v in kind.published(x).items()},
            self.force_model(mass_kg).gravity_degree,
            biases_of(self.named_states, x, covariance) if self.named_states else (),
        )


def biases_of(states: Iterable[NamedState], x: Array, covariance: Array) -> tuple[Bias, ...]:
    return tuple(
        Bias(quantity, source, x.item(k), abs(covariance.item(k, k)) ** 0.5)
        for quantity, source, k in states
    )


def _own_parameters(settings: OrbitFilterSettings) -> list[list[Parameter]]:
    """In groups. The first is always kept; the errors of its orbit are set at each start."""
    drag = settings.drag_scale
    scales = [
        Parameter(drag.sigma, walk_density=drag.daily_walk**2 / 86400, first_value=1.0),
        Parameter(settings.radiation_scale_sigma, first_value=1.0),
        Parameter(settings.thrust_scale_sigma, first_value=1.0),
    ]
    return [
        [Parameter(0.0)] * DRAG + scales,
        [Parameter(settings.thrust_angle_sigma_rad)] * 2,
        [Parameter(settings.stray_sigma_m_s2, settings.stray_correlation_s)] * 3,
    ]
