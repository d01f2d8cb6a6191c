"""The states that a GNSS receiver adds to the orbit filter, by its settings."""

from dataclasses import dataclass

from gncd.astro.vectors import Vec
from gncd.navigation.measurements.gnss_channels import AMBIGUITY_SIGMA_M
from gncd.navigation.measurements.gnss_observables import StateIndices
from gncd.navigation.measurements.kind import NamedState
from gncd.navigation.orbit_states import ABSENT, ORBIT_AXES, Parameter

_SYSTEMS = "Galileo", "BeiDou", "other systems"


@dataclass(frozen=True)
class CarrierSettings:
    phase_sigma_m: float
    ambiguity_walk_m2_s: float
    slip_gate_sigma: float
    wind_up_m: float


@dataclass(frozen=True)
class IonosphereSettings:
    vertical_sigma_m: float
    correlation_s: float
    slant_error_fraction: float
    slant_correlation_s: float


@dataclass(frozen=True)
class AntennaSettings:
    offset_m: Vec
    sigma_m: Vec


@dataclass(frozen=True)
class RangingSettings:
    range_sigma_m: float
    rate_sigma_m_s: float
    bias_sigma_m: float
    glonass_bias_sigma_m: float
    bias_correlation_s: float
    clock_noise_m2_s: float
    drift_noise_m2_s3: float
    channels: int
    system_offset_sigma_m: float
    carrier: CarrierSettings | None
    ionosphere: IonosphereSettings | None
    antenna: AntennaSettings | None


def receiver_states(settings: RangingSettings, first: int) -> tuple[list[Parameter], StateIndices]:
    """They lie in this order in checkpoints too, so new ones go last."""
    states: list[Parameter] = []

    def place(*more: Parameter) -> int:
        states.extend(more)
        return first + len(states) - len(more) if more else ABSENT

    count, carrier = settings.channels, settings.carrier
    ionosphere, antenna = settings.ionosphere, settings.antenna
    offsets = [Parameter(settings.system_offset_sigma_m)] * len(_SYSTEMS)
    delay = [Parameter(ionosphere.vertical_sigma_m, ionosphere.correlation_s)] if ionosphere else []
    slant = [Parameter(0.0, ionosphere.slant_correlation_s)] * count if ionosphere else []
    axes = zip(antenna.offset_m, antenna.sigma_m, strict=True) if antenna else ()
    ambiguity = Parameter(
        AMBIGUITY_SIGMA_M, walk_density=carrier.ambiguity_walk_m2_s if carrier else 0
    )
    noise = settings.clock_noise_m2_s
    # The first errors are a millisecond, a part per million, and what receivers show.
    places = StateIndices(
        clock=place(Parameter(3e5, walk_density=noise, has_rate=True, survives_restart=True)),
        drift=place(Parameter(300.0, walk_density=settings.drift_noise_m2_s3)),
        glonass_offset=place(Parameter(100.0)),
        biases=place(*[Parameter(settings.bias_sigma_m, settings.bias_correlation_s)] * count),
        system_offsets=place(*offsets if settings.system_offset_sigma_m else ()),
        ionosphere=place(*delay),
        slant_errors=place(*slant),
        antenna=place(*(Parameter(abs(sigma), first_value=known) for known, sigma in axes)),
        clock_errors=place(*[Parameter(0.0)] * count if carrier else ()),
        ambiguities=place(*[ambiguity] * count if carrier else ()),
    )
    return states, places


def named_states(at: StateIndices) -> list[NamedState]:
    groups = [
        ("system_offset_m", _SYSTEMS, at.system_offsets),
        ("ionosphere_m", ("vertical",), at.ionosphere),
        ("antenna_offset_m", ORBIT_AXES, at.antenna),
    ]
    return [
        NamedState(quantity, source, first + k)
        for quantity, sources, first in groups
        if first != ABSENT
        for k, source in enumerate(sources)
    ]
