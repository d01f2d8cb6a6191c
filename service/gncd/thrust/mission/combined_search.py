"""The outer part of the combined optimisation: how many corrections, and when (eqs. 7 to 12).

Each schedule is judged by the burns that the deterministic recursion gives it. With no running
loss those have a closed form, so whole populations are judged at once. The criterion has many
minima, and is searched by differential evolution from a fixed seed.
"""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import EARTH_RATE
from gncd.astro.station import GEO_SPEED_M_S, burn_response, sky_places, station_elements
from gncd.astro.time import DAY, SECOND
from gncd.astro.timeline import Timeline
from gncd.model.mission import Box
from gncd.thrust.mission.operation import Craft
from gncd.thrust.mission.settings import CombinedSettings

INPUT_WEIGHT = 0.03  # per (m/s)^2, against 1 for the square of each half-width of the box

_POPULATION, _GENERATIONS = 60, 150
_PENALTY_M_S = 30.0
_USABLE = 0.8  # of the limit on delta-v; the rest is for the synthesis
_LEAST_COAST_S = 1800.0


@dataclass(frozen=True)
class Schedule:
    middles_ns: IntArray
    end_ns: int
    delta_v_m_s: float
    feasible: bool
    score: float


class Search:
    def __init__(self, craft: Craft, box: Box, settings: CombinedSettings, span_ns: int) -> None:
        self._craft, self._settings, self._span_s = craft, settings, span_ns / SECOND
        self._scale = 1 / box.half_widths
        self._times = np.linspace(0, self._span_s, 2 + 2 * span_ns // DAY)
        epochs_ns = craft.epoch_ns + (self._times * SECOND).astype(np.int64)
        states = craft.forecast(Timeline(), epochs_ns)
        self._natural = np.array(
            [
                station_elements(e, s, box.longitude)
                for e, s in zip(epochs_ns.tolist(), states, strict=True)
            ]
        )
        self._natural[:, 0] = np.unwrap(self._natural[::-1, 0])[::-1]
        self._ascension = sky_places(epochs_ns[:1], states[:1])[2][0] - self._natural[0, 0]
        self._natural -= box.centre
        self._closed_s = (craft.closed(Timeline(), int(epochs_ns[-1])) - craft.epoch_ns) / SECOND
        self._is_eclipse = np.arange(len(self._closed_s)) >= len(craft.no_burn.windows_ns)

    def best(self) -> Schedule:
        counts = range(self._settings.max_corrections, 1, -2)
        return min(
            (self._evolve(count) for count in counts[:3]), key=lambda schedule: schedule.score
        )

    def _evolve(self, count: int) -> Schedule:
        rng = np.random.default_rng(count)
        times = np.sort(rng.beta(0.4, 0.4, (_POPULATION, count)), axis=1) * self._span_s
        times *= 1.0 if self._settings.task != 3 else rng.uniform(0.1, 1, (_POPULATION, 1))
        scores = self._judge(times)[0]
        for _ in range(_GENERATIONS):
            a, b, c = rng.integers(_POPULATION, size=(3, _POPULATION))
            moved = times[np.where(scores[a] < scores, a, np.arange(_POPULATION))] + 0.5 * (
                times[b] - times[c]
            ) * (rng.random(times.shape) < 0.3)
            moved += rng.normal(0, 7200, times.shape) * (rng.random(times.shape) < 0.3)
            trial = np.sort(np.clip(moved, 0, self._span_s), axis=1)
            better = (trial_scores := self._judge(trial)[0]) < scores
            times[better], scores[better] = trial[better], trial_scores[better]
        best = times[[scores.argmin()]]
        score, delta_v, end_s, broken = (part[0] for part in self._judge(best))
        now_ns = self._craft.epoch_ns
        return Schedule(
            now_ns + (best[0] * SECOND).astype(np.int64),
            now_ns + int(end_s * SECOND),
            delta_v,
            broken < 0.05,
            score,
        )

    def _judge(self, times: Array) -> tuple[Array, Array, Array, Array]:
        """For rows of mid-burn times: the criterion, delta-v, the end, and the limits' breach."""
        own = self._settings
        lengths, along = np.zeros_like(times), np.zeros_like(times)
        for _ in range(3):
            end = np.full(len(times), self._span_s)
            if own.task != 4:
                end = np.minimum(end, times[:, -1] + own.max_burn_s / 2)
            # Earlier burns have moved the vehicle along the orbit by then.
            lead = (
                -3
                * EARTH_RATE
                / GEO_SPEED_M_S
                * (times * along.cumsum(axis=1) - (times * along).cumsum(axis=1))
            )
            ascensions = (
                self._ascension
                + EARTH_RATE * times
                + np.interp(times, self._times, self._natural[:, 0])
                + lead
            )
            effect = burn_response(
                ascensions, np.minimum(lengths, own.max_burn_s), end[:, None] - times
            )
            effect = (
                (effect * self._scale[:, None]).transpose(0, 2, 1, 3).reshape(len(times), 6, -1)
            )
            miss = (
                np.column_stack([np.interp(end, self._times, column) for column in self._natural.T])
                * self._scale
            )
            pull = np.linalg.solve(
                effect @ effect.transpose(0, 2, 1) + INPUT_WEIGHT * np.eye(6), -miss[:, :, None]
            )
            burns = (effect.transpose(0, 2, 1) @ pull).reshape(len(times), -1, 3)
            along, lengths = (
                burns[:, :, 1],
                np.linalg.norm(burns, axis=2) / self._craft.acceleration,
            )
        delta_v = lengths.sum(axis=1) * self._craft.acceleration
        broken = self._breach(times, lengths, end, lead) + np.maximum(
            INPUT_WEIGHT * np.abs(pull[:, :, 0]) - 0.2, 0
        ).sum(axis=1)
        broken += np.maximum(delta_v / (_USABLE * own.max_delta_v_m_s) - 1, 0) * 10
        # Nothing mends the error of the last burn, so that one must be small.
        last = np.abs(effect[:, :, -3:] @ burns[:, -1, :, None]).max(axis=(1, 2))
        broken += np.maximum(own.size_sigma * last - 0.2, 0)
        aim = {1: 0 * end, 2: delta_v, 3: end / 86400, 4: delta_v}[own.task]
        return aim + _PENALTY_M_S * broken, delta_v, end, broken

    def _breach(self, times: Array, lengths: Array, end: Array, lead: Array) -> Array:
        """In hours: burns too long, too close together, or in a window. Each has room to grow.

        A vehicle that leads the coasting one meets each eclipse so much sooner.
        """
        starts, stops = times - 0.55 * lengths - 600, times + 0.55 * lengths + 600
        seconds = np.maximum(1.1 * lengths - self._settings.max_burn_s, 0).sum(axis=1)
        seconds += np.maximum(stops[:, :-1] + _LEAST_COAST_S - starts[:, 1:], 0).sum(axis=1)
        seconds += np.maximum(-starts[:, 0], 0) + np.maximum(stops[:, -1] - end, 0)
        sooner = lead[:, :, None] / EARTH_RATE * self._is_eclipse
        overlaps = np.minimum(stops[:, :, None], self._closed_s[:, 1] - sooner) - np.maximum(
            starts[:, :, None], self._closed_s[:, 0] - sooner
        )
        hours: Array = (seconds + np.maximum(overlaps, 0).sum(axis=(1, 2))) / 3600
        return hours
