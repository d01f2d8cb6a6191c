"""A GNSS receiver that gives ranges, rates and phases of the satellites that it can hear."""

import math

import numpy as np

from gnc_client.constellation import Almanac, Constellation
from gnc_client.formats.orbit import read_constellation
from gnc_sim.scenario.load import Scenario
from gnc_sim.scenario.schema import Ranging
from gnc_sim.truth.carrier import L1_WAVELENGTH_M, CarrierTracking, ionospheric_delays_m
from gnc_sim.truth.faults import faults_of
from gnc_sim.truth.random_streams import GaussMarkov
from gnc_sim.truth.sampling import Sensor
from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.frames import rtn_from_inertial
from gncd.astro.rotations import angle_between
from gncd.astro.signals import signal_path
from gncd.astro.vectors import dot, norm, scaled, sub, take
from gncd.codec.values import write_vector
from gncd.errors import BadInput
from gncd.jit.kernel import kernel
from gncd.v1.common_pb2 import FRAME_GCRF
from gncd.v1.gnss_pb2 import GnssRanges
from gncd.v1.navigation_pb2 import Measurements

# A transmitter's power in dBW against the angle from its nadir: a main lobe, then side lobes.
_OFF_NADIR = np.radians([0, 10, 14, 18, 21, 23.5, 26, 30, 35, 45, 60, 70, 71])
_EIRP = np.array([26, 28, 27, 22, 16, 9, 5, 10, 8, 2, 0, -10, -100.0])
_LOWEST_RAY_M = EARTH_RADIUS + 1e6  # lower rays cross the ionosphere


def nominal_constellation(epoch_ns: int) -> Almanac:
    """GPS: 30 satellites in 6 planes. GLONASS: 24 in 3."""
    names, rows = [], []
    for letter, a_m, i_deg, planes, slots, phasing_deg in [
        ("G", 26559.7e3, 55, 6, 5, 12),
        ("R", 25508e3, 64.8, 3, 8, 15),
    ]:
        for plane, slot in np.ndindex(planes, slots):
            names.append(f"{letter}{plane * slots + slot + 1:02d}")
            rows.append(
                [
                    a_m,
                    0,
                    0,
                    *np.radians(
                        [i_deg, 360 * plane / planes, 360 * slot / slots + phasing_deg * plane]
                    ),
                    0,
                ]
            )
    return Almanac(names, np.full(len(names), epoch_ns), np.array(rows))


@kernel
def hear(receiver: Array, clock_m: float, satellites: Array, looks_up: bool) -> Array:
    """For each satellite: the range, its rate, and the carrier to noise density in dB-Hz."""
    heard, here = np.full((len(satellites), 3), -np.inf), take(receiver, 0)
    for k, satellite in enumerate(satellites):
        distance, rate, towards = signal_path(receiver, clock_m, satellite)
        past_earth = min(max(dot(here, towards), 0.0), distance)
        if past_earth == 0 or norm(sub(here, scaled(past_earth, towards))) > _LOWEST_RAY_M:
            power = np.interp(
                angle_between(towards, scaled(-1.0, take(satellite, 0))), _OFF_NADIR, _EIRP
            )
            off_axis = angle_between(towards, scaled(-1.0 if looks_up else 1.0, here))
            gain = max(10 - 12 * (off_axis / math.radians(40)) ** 2, -5.0)
            loss = 20 * np.log10(4 * np.pi * distance / L1_WAVELENGTH_M)
            heard[k, 0], heard[k, 1], heard[k, 2] = distance, rate, power - loss + gain + 204 - 2
    return heard


class RangingReceiver(Sensor):
    def __init__(self, scenario: Scenario, model: Ranging) -> None:
        super().__init__(scenario, "gnss", model.period_s)
        self._model, paths = model, [scenario.folder / name for name in model.orbit_files]
        self._sky: Constellation = (
            read_constellation(paths, scenario.epoch_ns)
            if paths
            else nominal_constellation(scenario.epoch_ns)
        )
        if (
            np.isnan(self._sky.states(np.array([scenario.epoch_ns, scenario.end_ns]))[:, :, 0])
            .all(axis=0)
            .any()
        ):
            raise BadInput("ranging.orbit_files", "do not cover the whole flight")
        self._ignored = [
            k
            for k, name in enumerate(self._sky.names)
            if model.systems and name[0] not in model.systems
        ]
        if len(self._ignored) == len(self._sky.names):
            raise BadInput("ranging.systems", "leaves none of the satellites")
        glonass = np.array([name.startswith("R") for name in self._sky.names])
        sigmas = np.where(glonass, model.glonass_bias_sigma_m, model.bias_sigma_m)
        self._biases = GaussMarkov(self._noise, sigmas, model.bias_correlation_s, scenario.epoch_ns)
        self._clock_m, self._drift_m_s, offset_m = self._noise.normal(0, [3000, 0.3, 30])
        self._offsets_m, self._jumps = offset_m * glonass, faults_of(scenario, "clock")
        self._carrier = None if model.phase_sigma_m is None else CarrierTracking(scenario, model)
        self.in_view = 0

    def measure(self, epochs_ns: range, states_gcrf: Array, into: Measurements) -> None:
        satellites = np.ascontiguousarray(self._sky.states(np.array(epochs_ns)).transpose(1, 0, 2))
        biases = self._biases.at(epochs_ns) + self._offsets_m
        for epoch_ns, state, sky, bias in zip(
            epochs_ns, states_gcrf.reshape(-1, 6), satellites, biases, strict=True
        ):
            self._tick()
            clock_m = self._clock_m + sum(t.fault.size for t in self._jumps if t.lasts_at(epoch_ns))
            if any(offset_m := self._model.antenna_offset_m):
                state = state + np.append(offset_m @ rtn_from_inertial(state), np.zeros(3))
            heard = hear(state, clock_m, sky, self._model.antenna == "zenith")
            tracked = self._measure_once(epoch_ns, heard, sky, bias + clock_m, into)
            self._add_phases(into.gnss_ranges[-1], state, sky[tracked], heard[tracked, 0] + clock_m)

    def _add_phases(self, epoch: GnssRanges, state: Array, sky: Array, paths_m: Array) -> None:
        """And the ionosphere, which delays the code as much as it advances the phase."""
        epoch_ns = epoch.epoch_tai_ns
        delays_m: Array = np.zeros(len(sky))
        if vertical_m := self._model.vertical_delay_m:
            delays_m = ionospheric_delays_m(vertical_m, epoch_ns, state, sky)
            for measured, delay_m in zip(epoch.ranges, delays_m, strict=True):
                measured.pseudorange_m += delay_m
        if self._carrier:
            errors_m = self._carrier.errors_m(epoch_ns, [one.satellite for one in epoch.ranges])
            for measured, phase_m in zip(epoch.ranges, paths_m - delays_m + errors_m, strict=True):
                measured.carrier_phase_m = phase_m

    def _tick(self) -> None:
        h, model = self._model.period_s, self._model
        white, walk, within_step = self._noise.standard_normal(3)
        change = walk * math.sqrt(model.drift_noise_m2_s3 * h)
        self._clock_m += (self._drift_m_s + change / 2) * h + white * math.sqrt(
            model.clock_noise_m2_s * h
        )
        self._clock_m += within_step * math.sqrt(model.drift_noise_m2_s3 * h**3 / 12)
        self._drift_m_s += change

    def _measure_once(
        self, epoch_ns: int, heard: Array, sky: Array, offsets_m: Array, into: Measurements
    ) -> list[int]:
        """Gives the satellites of which it has added a range."""
        model, given = self._model, []
        heard[self._ignored, 2] = -np.inf
        strongest = np.argsort(-heard[:, 2], kind="stable")[: model.channels]
        tracked = strongest[heard[strongest, 2] >= model.threshold_db_hz].tolist()
        noise = self._noise.standard_normal((len(tracked), 2)) * [
            model.range_sigma_m,
            model.rate_sigma_m_s,
        ]
        epoch, self.in_view = (
            into.gnss_ranges.add(epoch_tai_ns=epoch_ns, frame=FRAME_GCRF),
            len(tracked),
        )
        for k, (range_m, rate), state in zip(
            tracked, (heard[tracked, :2] + noise).tolist(), sky[tracked].tolist(), strict=True
        ):
            name = self._sky.names[k]
            struck = [
                t.fault
                for t in self._faults
                if t.lasts_at(epoch_ns)
                and t.fault.name in ("", name)
                and t.rng.random() < t.fault.probability
            ]
            if not any(fault.kind.endswith("outage") for fault in struck):
                range_m += offsets_m[k] + sum(fault.size for fault in struck)
                added = epoch.ranges.add(
                    satellite=name, pseudorange_m=range_m, range_rate_m_s=rate + self._drift_m_s
                )
                write_vector(added.position_m, state[:3])
                write_vector(added.velocity_m_s, state[3:])
                given.append(k)
        return given
