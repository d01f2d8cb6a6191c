"""The settings of a mission. mission.proto describes them."""

from dataclasses import dataclass
from enum import IntEnum

from gncd.astro.reference import Reference
from gncd.model.mission import Phase


class CombinedForm(IntEnum):
    UNSPECIFIED = 0
    DETERMINISTIC = 1
    STOCHASTIC = 2
    GUARANTEEING = 3
    MIN_MAX = 4


@dataclass(frozen=True)
class CombinedSettings:
    form: CombinedForm
    task: int
    max_delta_v_m_s: float
    max_corrections: int
    max_burn_s: float
    size_sigma: float
    direction_sigma_rad: float
    max_size_error: float


@dataclass(frozen=True)
class MissionSettings:
    phases: tuple[Phase, ...]
    command_span_s: float
    combined: CombinedSettings | None
    max_pointing_error_rad: float
    slew_s: float | None
    reference: Reference | None
