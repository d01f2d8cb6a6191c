"""Where the vehicle is, and what it has spent."""

import math

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.metric import (
    peak,
)
from gnc_sim.scoring.scorer import RTN, Batch, Columns, Metrics, Scorer, by_axis
from gnc_sim.truth.plant import Truth
from gncd.arrays import Array, IntArray
from gncd.astro.elements import elements_from_states
from gncd.astro.frames import Frame, convert_states, geodetic_from_itrf
from gncd.astro.mean_elements import mean_elements
from gncd.astro.reference_design import mean_sun_rad
from gncd.astro.time import SECOND
from gncd.errors import BadInput

_MEAN_EVERY_NS = 600 * SECOND


def elements_of_date(epochs_ns: IntArray, states: Array) -> Array:
    return elements_from_states(convert_states(epochs_ns, states, Frame.GCRF, Frame.TOD))


class OrbitScorer(Scorer):
    def __init__(self, scenario: Scenario) -> None:
        self._start_ns = scenario.epoch_ns
        self._node_local_time_h = scenario.setup.scoring.node_local_time_h
        self._has_thrusters = bool(scenario.vehicle.thrusters)
        self._mean, self._mean_due_ns = (np.nan, np.nan, np.nan), scenario.epoch_ns

    def columns(self, batch: Batch) -> Columns:
        a, ex, ey, i, raan, _ = elements_of_date(batch.epochs_ns, batch.states).T
        fixed = convert_states(batch.epochs_ns, batch.states, Frame.GCRF, Frame.ITRF)
        longitude, latitude, _ = geodetic_from_itrf(fixed[:, :3])
        columns = {
            "t_s": (batch.epochs_ns - self._start_ns) / SECOND,
            "a_m": a,
            "e": np.hypot(ex, ey),
            "i_deg": np.degrees(i),
            "longitude_deg": np.degrees(longitude),
            "latitude_deg": np.degrees(latitude),
            "mass_kg": batch.of("mass_kg"),
        }
        means = np.array([self._mean_at(truth) for truth in batch.truths])
        columns |= dict(zip(("mean_a_m", "mean_e", "mean_i_deg"), means.T, strict=True))
        if self._has_thrusters:
            columns["delta_v_m_s"] = batch.of("delta_v_m_s")
            columns |= by_axis("thrust_{}_n", RTN, batch.of("thrust_rtn_n"))
            columns["burns"] = batch.of("burns")
            columns["forbidden_burn_s"] = batch.of("forbidden_burn_s")
            columns["thruster_violations"] = batch.of("violations")
        if self._node_local_time_h is not None:
            hour_angle_deg = np.degrees(raan - mean_sun_rad(batch.epochs_ns))
            columns["node_local_time_h"] = (12 + hour_angle_deg / 15) % 24
        return columns

    def metrics(self, flight: Columns) -> Metrics:
        metrics: Metrics = {}
        if self._has_thrusters:
            masses_kg = flight["mass_kg"]
            metrics = {
                "delta_v_m_s": peak(flight, "delta-v so far (m/s)", flight["delta_v_m_s"]),
                "propellant_kg": peak(flight, "propellant used (kg)", masses_kg[0] - masses_kg),
                "burns": peak(flight, "burns so far", flight["burns"]),
                "forbidden_burn_s": peak(
                    flight, "thrust in no-burn windows, so far (s)", flight["forbidden_burn_s"]
                ),
                "thruster_violations": peak(
                    flight,
                    "firings beyond a thruster's limits, so far",
                    flight["thruster_violations"],
                ),
            }
        if self._node_local_time_h is not None:
            offset_h = (flight["node_local_time_h"] - self._node_local_time_h + 12) % 24 - 12
            metrics["node_local_time_error_h"] = peak(
                flight, "error in the node's local time (h)", offset_h
            )
        return metrics

    def _mean_at(self, truth: Truth) -> tuple[float, float, float]:
        """They change slowly, so they are held between averages. A falling vehicle has none."""
        if truth.epoch_ns >= self._mean_due_ns:
            self._mean_due_ns = truth.epoch_ns + _MEAN_EVERY_NS
            try:
                a, ex, ey, i, _, _ = mean_elements(truth.epoch_ns, truth.state).tolist()
                self._mean = a, math.hypot(ex, ey), math.degrees(i)
            except BadInput:
                self._mean = np.nan, np.nan, np.nan
        return self._mean
