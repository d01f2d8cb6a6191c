"""The statistics of a determined orbit's residuals."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gncd.v1.navigation_pb2 import Residuals

_MEDIAN_SIZE = 0.6745  # of a standard normal value
_SHOWN_UNITS = {"m_s2": "m/s^2", "m_s": "m/s", "m": "m", "rad": "deg"}


class Statistics(NamedTuple):
    used: int
    outliers: int
    mean: float  # of those that were used
    rms: float  # likewise
    sigma: float  # the RMS of what the filter assumed
    ratio: float  # of the size of all of them to their sigmas, by the median


def statistics_of(series: Iterable[Residuals]) -> Statistics:
    joined = Residuals()
    for one in series:
        joined.MergeFrom(one)
    values, sigmas, used = (np.array(part) for part in (joined.values, joined.sigmas, joined.used))
    kept = values[used] if used.any() else values
    ratio = float(np.median(np.abs(values / sigmas))) / _MEDIAN_SIZE
    rms, sigma = (float(np.sqrt(np.mean(part**2))) for part in (kept, sigmas))
    return Statistics(int(used.sum()), int((~used).sum()), float(kept.mean()), rms, sigma, ratio)


def by_quantity(residuals: Sequence[Residuals]) -> dict[str, list[Residuals]]:
    groups: dict[str, list[Residuals]] = {}
    for series in residuals:
        groups.setdefault(series.quantity, []).append(series)
    return {name: sorted(own, key=lambda one: one.source) for name, own in groups.items()}


class Shown(NamedTuple):
    """A quantity as people read it, with angles in degrees."""

    words: str
    unit: str
    scale: float
    key: str  # for JSON


def shown(quantity: str) -> Shown:
    suffix = next(suffix for suffix in _SHOWN_UNITS if quantity.endswith(f"_{suffix}"))
    name, is_angle = quantity.removesuffix(f"_{suffix}"), suffix == "rad"
    words = name.replace("_", " ").replace("graphic", "GRAPHIC")
    key = f"{name}_deg" if is_angle else quantity
    return Shown(words, _SHOWN_UNITS[suffix], math.degrees(1) if is_angle else 1.0, key)
