"""Fits an arc whose errors are not stated, by fitting it more than once.

An unstated sigma is taken from the residuals of a first fit. It may grow only a little, so that a
wrong model cannot hide in it.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gnc_client.determination import DeterminedOrbit
from gncd.astro.time import SECOND
from gncd.codec.rules import rule_of
from gncd.errors import BadInput
from gncd.v1.navigation_pb2 import OrbitFilterSettings, Residuals

Fit = Callable[[OrbitFilterSettings], DeterminedOrbit]  # smoothed, and with its residuals

_FEWEST = 20
_LEAST_PART, _MOST_PART = 0.1, 3.0  # of the default sigma
_MOST_CORRELATION = 0.9
_STATION_SIGMAS = {
    "range_sigma_m": ("range_m",),
    "rate_sigma_m_s": ("range_rate_m_s",),
    "angle_sigma_rad": ("azimuth_rad", "elevation_rad", "right_ascension_rad", "declination_rad"),
}
_ACCELERATIONS_M_S2 = 1e-5, 1e-6, 1e-7, 1e-8  # from a leak down to poorly known sunlight
_COST_OF_A_PARAMETER, _COST_OF_AN_OUTLIER = 4.0, 36.0


def estimate_code_noise(fit: Fit, settings: OrbitFilterSettings) -> None:
    """In place, for pseudoranges that come with no phase."""
    if not settings.ranging.HasField("range_sigma_m"):
        codes = [one for one in fit(settings).residuals if one.quantity == "pseudorange_m"]
        _set_sigma(settings.ranging, "range_sigma_m", codes)


def estimate_station_errors(fit: Fit, settings: OrbitFilterSettings) -> None:
    """In place: each station's sigmas, and the size of the unmodelled acceleration.

    That is the smallest whose chi-square is not clearly worse than the largest's. A larger one
    would widen the stated errors for nothing.
    """
    sizes = [] if settings.HasField("stray_sigma_m_s2") else list(_ACCELERATIONS_M_S2)
    if sizes:
        settings.stray_sigma_m_s2 = sizes.pop(0)
    residuals = fit(settings).residuals
    for station in settings.tracking.stations:
        for field, quantities in _STATION_SIGMAS.items():
            every = [one for one in residuals if one.quantity in quantities]
            own = [one for one in every if one.source == station.name]
            if not (station.HasField(field) or _set_sigma(station, field, own)):
                _set_sigma(station, field, every)
    if sizes:
        _shrink_acceleration(fit, settings, sizes)


def _set_sigma(message: Any, field: str, series: Sequence[Residuals]) -> bool:
    """If there are enough residuals to tell.

    Errors with a correlation c from one to the next average out as white ones would that are
    sqrt((1 + c) / (1 - c)) times as large.
    """
    runs = [np.array(one.values)[np.array(one.used)] for one in series]
    if (count := sum(map(len, runs))) < _FEWEST or not (squares := sum(run @ run for run in runs)):
        return False
    correlation = min(max(sum(run[1:] @ run[:-1] for run in runs) / squares, 0), _MOST_CORRELATION)
    sigma = (squares / count * (1 + correlation) / (1 - correlation)) ** 0.5
    default = rule_of(message.DESCRIPTOR.fields_by_name[field]).default
    setattr(message, field, min(max(sigma, _LEAST_PART * default), _MOST_PART * default))
    return True


def _shrink_acceleration(fit: Fit, settings: OrbitFilterSettings, smaller: Sequence[float]) -> None:
    widest = fit(settings)
    span_s = (widest.ephemeris.epochs_ns[-1] - widest.ephemeris.epochs_ns[0]) / SECOND
    lasting_s = rule_of(settings.DESCRIPTOR.fields_by_name["stray_correlation_s"]).default
    allowed = _cost(widest) + _COST_OF_A_PARAMETER * 3 * (1 + span_s / lasting_s)
    for size in smaller:
        kept, settings.stray_sigma_m_s2 = settings.stray_sigma_m_s2, size
        try:
            enough = _cost(fit(settings)) <= allowed
        except BadInput:  # no orbit fits
            enough = False
        if not enough:
            settings.stray_sigma_m_s2 = kept
            return


def _cost(found: DeterminedOrbit) -> float:
    """Chi-square, but for a constant: any measurement that is not used costs as one at the gate."""
    report = found.report
    return report.innovation_squared + _COST_OF_AN_OUTLIER * (report.restarts * 10 - report.used)
