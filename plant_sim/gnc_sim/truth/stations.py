"""Ground stations that measure the vehicle whenever it is above their horizon."""

import math

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scenario.schema import Tracking
from gnc_sim.truth.sampling import Sensor
from gncd.arrays import Array
from gncd.astro.sky import sky_between
from gncd.astro.tracking import AZIMUTH, ELEVATION, RANGE, RATE, Quantity, observe, site_of
from gncd.astro.troposphere import tropospheric_delay
from gncd.v1.navigation_pb2 import Measurements

_MEASURED = {"range": (RANGE,), "range_rate": (RATE,), "angles": (AZIMUTH, ELEVATION)}
_WEATHER = 0.05  # how far the troposphere's delay is from the standard one, as a part of it


class StationNetwork(Sensor):
    def __init__(self, scenario: Scenario, model: Tracking) -> None:
        super().__init__(scenario, "tracking", model.period_s)
        self._model, count = model, len(model.stations)
        self._quantities = sorted({k for word in model.measures for k in _MEASURED[word]})
        self._sites = [
            site_of(math.radians(one.latitude_deg), math.radians(one.longitude_deg), one.height_m)
            for one in model.stations
        ]
        angle, angle_bias = map(math.radians, (model.angle_sigma_deg, model.angle_bias_sigma_deg))
        self._sigmas = model.range_sigma_m, model.rate_sigma_m_s, angle, angle
        sizes = [model.range_bias_sigma_m, 0.0, angle_bias, angle_bias]
        self._biases = self._noise.standard_normal((count, len(sizes))) * sizes
        self._weather = _WEATHER * self._noise.standard_normal(count)

    def measure(self, epochs_ns: range, states_gcrf: Array, into: Measurements) -> None:
        sky, lowest = (
            sky_between(epochs_ns[0], epochs_ns[-1]),
            math.radians(self._model.min_elevation_deg),
        )
        for epoch_ns, state in zip(epochs_ns, states_gcrf.reshape(-1, 6), strict=True):
            t, epoch = sky.seconds(epoch_ns), None
            for k, (station, site) in enumerate(
                zip(self._model.stations, self._sites, strict=True)
            ):
                elevation = observe(site, sky, t, state, ELEVATION, 0.0, False)[0]
                if elevation < lowest or self._is_out(station.name, epoch_ns):
                    continue
                errors = self._biases[k] + self._sigmas * self._noise.standard_normal(4)
                errors[RANGE] += self._weather[k] * tropospheric_delay(elevation, station.height_m)
                epoch = epoch or into.station_tracking.add(epoch_tai_ns=epoch_ns)
                for quantity in self._quantities:
                    value = observe(site, sky, t, state, quantity, 0.0, False)[0] + errors[quantity]
                    value = value % (2 * np.pi) if quantity == AZIMUTH else value
                    value = min(value, np.pi / 2) if quantity == ELEVATION else value
                    setattr(
                        epoch.measurements.add(station=station.name),
                        Quantity(quantity).name.lower(),
                        value,
                    )

    def _is_out(self, name: str, epoch_ns: int) -> bool:
        return any(t.lasts_at(epoch_ns) and t.fault.name in ("", name) for t in self._faults)
