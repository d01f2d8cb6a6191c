"""Tracking files of made-up passes, with the truth that they come from."""

import math

import numpy as np

from gncd.astro.atmosphere import SpaceWeather
from gncd.astro.elements import state_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame
from gncd.astro.propagation import propagate_in_weather
from gncd.astro.sky import sky_between
from gncd.astro.time import SECOND, format_epoch
from gncd.astro.tracking import ELEVATION, Quantity, observe, site_of
from helpers import EPOCH

STATIONS = {"North": (67.9, 21.1, 400), "Middle": (10.0, 40.0, 2000), "South": (-35.4, 60.0, 50)}
ORBITS = {
    "low": [6.93e6, 0.001, 0.0, 1.70, 0.9, 0.3],
    "medium": [2.0e7, 0.2, 0.1, 0.9, 0.4, 0.0],
    "geostationary": [42164.2e3, 1e-4, 0.0, 0.002, 0.0, 0.7],
}
# The keyword, the quantity, its unit in the file, its noise and the size of its bias.
RANGE = (("RANGE", Quantity.RANGE_M, 1e3, 3.0, 5000.0),)
RATE = (("DOPPLER_INSTANTANEOUS", Quantity.RANGE_RATE_M_S, 1e3, 0.005, 0.0),)
AZEL = tuple((f"ANGLE_{k + 1}", 2 + k, math.radians(1), 2e-4, 1e-3) for k in range(2))
RADEC = tuple((f"ANGLE_{k + 1}", 4 + k, math.radians(1), 4e-5, 0.0) for k in range(2))


def with_burn(model, epochs_ns, start, burn_m_s):
    """The states in NRLMSISE's air, with an impulse along the track three quarters through."""
    k, weather = len(epochs_ns) * 3 // 4, SpaceWeather(150, 15)
    before = propagate_in_weather(model, epochs_ns[: k + 1], start, weather)
    before[k, 3:] *= 1 + burn_m_s / np.linalg.norm(before[k, 3:])
    return np.vstack([before[:k], propagate_in_weather(model, epochs_ns[k:], before[k], weather)])


def errors_m(orbit, truth, rows=slice(None)):
    """The RMS error, and the RMS of what the covariance states."""
    misses = (orbit.in_frame(Frame.GCRF).states - truth)[rows, :3]
    stated = np.trace(orbit.covariances_gcrf[rows, :3, :3], axis1=1, axis2=2)
    return np.sqrt((misses**2).sum(axis=1).mean()), np.sqrt(stated.mean())


class SimulatedTracking:
    def __init__(self, folder, orbit, kinds, hours=20, step_s=None, seed=1, burn_m_s=0.0):
        rng, step_s = np.random.default_rng(seed), step_s or (30 if orbit == "low" else 600)
        self.epochs_ns = EPOCH + np.arange(hours * 3600 // step_s) * step_s * SECOND
        model = ForceModel(70, True, True, 0.01, 0.015, solid_tides=True)
        start = state_from_elements(np.array(ORBITS[orbit]))
        self.truth = with_burn(model, self.epochs_ns, start, burn_m_s)
        sky, lines = sky_between(*self.epochs_ns[[0, -1]]), ["CCSDS_TDM_VERS = 2.0"]
        for name, (latitude, longitude, height_m) in STATIONS.items():
            site = site_of(math.radians(latitude), math.radians(longitude), height_m)
            lines += ["META_START", "TIME_SYSTEM = UTC", f"PARTICIPANT_1 = {name}"]
            lines += ["PARTICIPANT_2 = TEST", "PATH = 1,2,1", "REFERENCE_FRAME = ICRF"]
            lines += [f"ANGLE_TYPE = {'RADEC' if RADEC[0] in kinds else 'AZEL'}"]
            lines += ["META_STOP", "DATA_START"]
            biases = [rng.normal(0, kind[4]) for kind in kinds]
            for epoch_ns, state in zip(self.epochs_ns, self.truth, strict=True):
                seen = site, sky, sky.seconds(epoch_ns), state
                if observe(*seen, ELEVATION, 0.0, False)[0] > 0.1:
                    for (key, quantity, unit, sigma, _), bias in zip(kinds, biases, strict=True):
                        value = rng.normal(
                            observe(*seen, int(quantity), 0.0, False)[0] + bias, sigma
                        )
                        lines.append(f"{key} = {format_epoch(epoch_ns, 'UTC')} {value / unit:.9f}")
            lines.append("DATA_STOP")
        self.tdm, self.stations = folder / "pass.tdm", folder / "stations.csv"
        self.tdm.write_text("\n".join(lines) + "\n")
        rows = [f"{name},{a},{b},{c}\n" for name, (a, b, c) in STATIONS.items()]
        self.stations.write_text("name,latitude_deg,longitude_deg,height_m\n" + "".join(rows))

    def errors_m(self, orbit):
        return errors_m(orbit, self.truth[self.epochs_ns.searchsorted(orbit.epochs_ns)])
