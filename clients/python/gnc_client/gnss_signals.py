"""One code and one phase for each satellite, out of all that its receiver tracked."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.ndimage import uniform_filter1d

from gnc_client.formats.rinex_observations import Observations, Series
from gncd.arrays import Array, BoolArray, IntArray
from gncd.astro.constants import SPEED_OF_LIGHT

# In MHz, by the system and the band's number in RINEX. Precise clocks refer to the first two bands
# of each. GLONASS has these ratios on every channel.
FREQUENCIES = {
    "G": {1: 1575.42, 2: 1227.6, 5: 1176.45},
    "J": {1: 1575.42, 2: 1227.6, 5: 1176.45, 6: 1278.75},
    "S": {1: 1575.42, 5: 1176.45},
    "R": {1: 1602.0, 2: 1246.0},
    "E": {1: 1575.42, 5: 1176.45, 7: 1207.14, 8: 1191.795, 6: 1278.75},
    "C": {2: 1561.098, 6: 1268.52, 7: 1207.14, 5: 1176.45},
}
_GLONASS_CHANNEL = 0.5625 / 1602  # as a part of the frequency
# Tracking modes, best first. Precise clocks refer to the P code; on its own, C/A is the quieter.
_WITH_TWO_BANDS, _WITH_ONE_BAND = "WPYCXILSQ", "CXILSQWPY"
_LONGEST_GAP_EPOCHS = 3.5  # of the whole receiver, over which a phase is taken to hold
_NOISE_EPOCHS, _MULTIPATH = 31, 2.0
_QUIETEST_M = 0.02


@dataclass(frozen=True)
class Signal:
    """What is measured of one satellite. Any but the code is NaN where there is none."""

    epochs_ns: IntArray
    codes_m: Array
    weights: Mapping[int, float]  # of the bands that are combined
    rates_m_s: Array | None = None
    phases_m: Array | None = None
    lost_lock: BoolArray | None = None
    code_sigmas_m: Array | None = None


def ionosphere_free(system: str, first: int, second: int) -> dict[int, float]:
    """The weights in (f1^2 a1 - f2^2 a2) / (f1^2 - f2^2)."""
    square = (FREQUENCIES[system][first] / FREQUENCIES[system][second]) ** 2
    return {first: square / (square - 1), second: -1 / (square - 1)}


def signals_of(observed: Observations, single_frequency: bool) -> dict[str, Signal]:
    """Of the satellites that have the bands that are needed."""
    found, all_ns = {}, np.array(observed.epochs_ns)
    steps_ns = np.diff(all_ns, prepend=all_ns[0])
    after_gap_ns = all_ns[steps_ns > _LONGEST_GAP_EPOCHS * np.median(steps_ns)]
    for name, own in sorted(observed.satellites.items()):
        if name[0] in FREQUENCIES and (weights := _bands(name[0], own, single_frequency)):
            channel = observed.glonass_channels.get(name, np.nan) if name[0] == "R" else 0
            hertz = {
                b: 1e6 * FREQUENCIES[name[0]][b] * (1 + channel * _GLONASS_CHANNEL) for b in weights
            }
            if len((signal := _combined(own, weights, hertz, after_gap_ns)).epochs_ns):
                found[name] = signal
    return found


def _bands(system: str, own: Mapping[str, Series], single_frequency: bool) -> dict[int, float]:
    first, *others = FREQUENCIES[system]
    counts = {b: len(s.values) for b in FREQUENCIES[system] if (s := _best(own, f"C{b}", ""))}
    if first not in counts or single_frequency:
        return {first: 1.0} if first in counts else {}
    most = max((counts.get(band, 0) for band in others), default=0)
    second = next((band for band in others if counts.get(band, 0) > most / 2), None)
    return ionosphere_free(system, first, second) if second else {}


def _best(own: Mapping[str, Series], kind: str, modes: str) -> Series | None:
    """The first in the order of `modes` among those that have nearly the most values."""
    counts = {name: len(series.values) for name, series in own.items() if name.startswith(kind)}
    full = [name for name, count in counts.items() if count >= 0.9 * max(counts.values())]
    return own[min(full, key=lambda name: (modes + name[2:]).index(name[2:]))] if full else None


def _at(series: Series | None, epochs_ns: IntArray) -> tuple[Array, BoolArray]:
    """Its values, or NaN; and whether it has lost lock since the last of these epochs."""
    if series is None:
        return np.full(len(epochs_ns), np.nan), np.zeros(len(epochs_ns), bool)
    own_ns = np.array(series.epochs_ns)
    rows = np.minimum(own_ns.searchsorted(epochs_ns), len(own_ns) - 1)
    losses = np.cumsum(series.lost_lock)[rows]
    values = np.where(own_ns[rows] == epochs_ns, np.array(series.values)[rows], np.nan)
    return values, np.diff(losses, prepend=0) > 0


def _combined(
    own: Mapping[str, Series],
    weights: dict[int, float],
    hertz: dict[int, float],
    after_gap_ns: IntArray,
) -> Signal:
    modes = _WITH_TWO_BANDS if len(weights) > 1 else _WITH_ONE_BAND
    codes = {band: _best(own, f"C{band}", modes) for band in weights}
    epochs_ns = reduce(np.intersect1d, [np.array(one.epochs_ns) for one in codes.values() if one])
    codes_m, phases_m = np.zeros((2, len(epochs_ns)))
    lost_lock = np.isin(epochs_ns, after_gap_ns)
    for band, weight in weights.items():
        cycles, lost = _at(_best(own, f"L{band}", modes), epochs_ns)
        codes_m += weight * _at(codes[band], epochs_ns)[0]
        phases_m += weight * cycles * SPEED_OF_LIGHT / hertz[band]
        lost_lock |= lost
    sigmas_m = _code_noise_m(epochs_ns, codes_m - phases_m)
    return Signal(epochs_ns, codes_m, weights, None, phases_m, lost_lock, sigmas_m)


def _code_noise_m(epochs_ns: IntArray, code_less_phase_m: Array) -> Array | None:
    """From second differences of code less phase, which hold little but the code's noise.

    Multipath lasts from one epoch to the next, so these understate the error, by `_MULTIPATH`.
    """
    steps_ns = np.diff(epochs_ns)
    squares = np.diff(code_less_phase_m, 2) ** 2 / 6
    usable = np.isfinite(squares) & (np.abs(np.diff(steps_ns)) < steps_ns[1:] / 10)
    if usable.sum() < _NOISE_EPOCHS // 2:
        return None
    squares = np.minimum(squares[usable], 200 * np.median(squares[usable]))
    nearby = np.abs(uniform_filter1d(squares, _NOISE_EPOCHS)) ** 0.5
    sigmas_m = np.maximum(_MULTIPATH * nearby, _QUIETEST_M)
    at_each: Array = np.interp(epochs_ns, epochs_ns[1:-1][usable], sigmas_m)
    return at_each
