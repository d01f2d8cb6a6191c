"""Amplitude spectral densities, and the mask of Prieto and Ahmad's Table I.

The estimator is part of the requirement: Welch's method with a Blackman-Harris window of 16384
samples, 75 % overlap and the mean removed, with the power then averaged in logarithmic bins.
"""

import numpy as np

from gncd.arrays import Array

SEGMENT = 16384

# Each band's edges in hertz, and its number of bins.
BANDS = {"low": (5e-4, 5e-3, 4), "mbw": (5e-3, 0.1, 13), "high": (0.1, 5.0, 17)}

# Each row's telemetry column, and its limit in each band in SI units per root hertz.
MASK = {
    "radial": ("residual_radial_m_s2", (0.1e-6, 0.025e-6, 0.5e-6)),
    "along": ("residual_along_m_s2", (0.1e-6, 0.025e-6, 0.5e-6)),
    "cross": ("residual_cross_m_s2", (0.5e-6, 0.025e-6, 0.1e-6)),
    **{f"angular_{axis}": (f"residual_{axis}_rad_s2", (1e-6, 0.024e-6, 1e-6)) for axis in "xyz"},
    **{angle: (f"{angle}_rad", (26000e-6, 7.9e-6)) for angle in ("roll", "pitch", "yaw")},
}

# The metrics that are the worst of several rows, each as a part of its limit.
WORST_OF = {
    "worst_of_mask": tuple(MASK),
    "worst_along_track": ("along",),
    "worst_other_acceleration": ("radial", "cross", "angular_x", "angular_y", "angular_z"),
}


def binned_density(values: Array, period_s: float) -> dict[str, tuple[Array, Array]]:
    """For each band, the frequency and the density of each bin. Too short a record gives none."""
    if len(values) < SEGMENT:
        return {band: (np.zeros(0), np.zeros(0)) for band in BANDS}
    from scipy.signal import welch  # slow to import

    frequencies, power = welch(values, 1 / period_s, "blackmanharris", SEGMENT, 3 * SEGMENT // 4)
    bands = {}
    for band, (low, high, count) in BANDS.items():
        edges = np.geomspace(low, high, count + 1)
        lines, sums = (
            np.histogram(frequencies, edges, weights=weights)[0] for weights in (None, power)
        )
        filled = lines > 0
        bands[band] = np.sqrt(edges[1:] * edges[:-1])[filled], np.sqrt(sums[filled] / lines[filled])
    return bands
