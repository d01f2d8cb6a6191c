"""What the operations of a mission are given, and what they keep between steps."""

import math
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from gncd.arrays import Array, IntArray, Numbers
from gncd.astro.elements import mean_motion
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.windows import eclipses_along
from gncd.model.limits import NoBurn
from gncd.model.quality import Quality
from gncd.model.trend import SETTLED, Trend
from gncd.thrust.mission.fixed_thrusters import Bank

_ECLIPSE_SAMPLE_NS, _ECLIPSE_SAMPLE_RAD = 900 * SECOND, 0.07  # whichever is less
_ECLIPSE_GUARD = 0.01  # radians: for so coarse a sampling, and for the error of a long forecast


@dataclass(frozen=True)
class Craft:
    """The vehicle now, as estimated."""

    epoch_ns: int
    state: Array
    mass_kg: float
    thrust_n: float
    exhaust_speed_m_s: float
    min_on_ns: int
    no_burn: NoBurn
    model: ForceModel
    thrust_scale: float = 1.0  # `thrust_n` over the rated thrust
    propellant_kg: float = math.inf
    banks: tuple[Bank, ...] = ()  # that work, on a bus that does not turn

    @property
    def acceleration(self) -> float:
        return self.thrust_n / self.mass_kg

    @property
    def delta_v_left_m_s(self) -> float:
        return -self.exhaust_speed_m_s * math.log1p(-min(self.propellant_kg / self.mass_kg, 0.999))

    @property
    def least_delta_v_m_s(self) -> float:
        return self.acceleration * self.min_on_ns / SECOND

    def forecast(self, directions: Timeline, epochs_ns: IntArray) -> Array:
        """The states at rising epochs, under `thrust_n` times each direction."""
        changes_ns = directions.edges_ns
        edges_ns = np.union1d(
            np.append(self.epoch_ns, epochs_ns),
            changes_ns[(changes_ns > self.epoch_ns) & (changes_ns < epochs_ns[-1])],
        )
        units = directions.at(edges_ns[:-1])
        used_kg = (
            np.linalg.norm(units, axis=1)
            * np.diff(edges_ns)
            / SECOND
            * self.thrust_n
            / self.exhaust_speed_m_s
        )
        masses_kg = np.maximum(self.mass_kg - np.cumsum(used_kg) + used_kg / 2, self.mass_kg / 100)
        states: Array = propagate(
            self.model, edges_ns, self.state, units * (self.thrust_n / masses_kg)[:, None]
        )[edges_ns.searchsorted(epochs_ns)]
        return states

    def closed(self, directions: Timeline, end_ns: int) -> IntArray:
        """The no-burn windows up to an epoch, with the eclipses along a plan."""
        if not self.no_burn.in_eclipse:
            return self.no_burn.windows_ns
        radian_s = 1 / mean_motion(float(np.linalg.norm(self.state[:3])))
        sample_ns = min(nanoseconds(_ECLIPSE_SAMPLE_RAD * radian_s), _ECLIPSE_SAMPLE_NS)
        epochs_ns = np.arange(self.epoch_ns, end_ns + sample_ns, sample_ns)
        eclipses_ns = eclipses_along(
            epochs_ns, self.forecast(directions, epochs_ns), _ECLIPSE_GUARD
        )
        return np.vstack([self.no_burn.windows_ns, eclipses_ns])

    def burns(self, middles_ns: IntArray, delta_vs: Array) -> Timeline:
        """A burn about each epoch. One under half the least on-time is left out."""
        sizes = np.linalg.norm(delta_vs, axis=1)
        lengths_s = (sizes / self.acceleration) * (
            1 - (np.cumsum(sizes) - sizes / 2) / self.exhaust_speed_m_s
        )
        kept = lengths_s * SECOND > max(self.min_on_ns / 2, 1e6)
        halves_ns = np.maximum(lengths_s[kept] * SECOND / 2, self.min_on_ns / 2 + 1).astype(
            np.int64
        )
        middles_ns = middles_ns[kept]
        # Rounding must not make neighbours overlap, nor the first start in the past.
        starts_ns = np.maximum(
            middles_ns - halves_ns,
            np.append(self.epoch_ns, (middles_ns + halves_ns)[:-1])[: len(halves_ns)],
        )
        ends_ns = np.maximum(middles_ns + halves_ns, starts_ns)
        return Timeline.summing(starts_ns, ends_ns, delta_vs[kept] / sizes[kept, None])


@dataclass(frozen=True)
class Progress:
    """Of one phase. `notes` are the operation's own."""

    start_ns: int
    due_ns: int = 0  # of the next plan
    end_ns: int | None = None  # once it is known
    directions: Timeline = field(default_factory=Timeline)
    quality: Quality = field(default_factory=Quality)
    notes: Numbers = field(default_factory=lambda: np.zeros(0))
    to_go_m_s: float = 0.0
    trend: Trend = SETTLED  # of that

    def given_up(self, now_ns: int) -> "Progress":
        """With no more burns, and a new plan due."""
        first_ns = min(int(self.directions.edges_ns[0]), now_ns - 1)
        return replace(self, due_ns=now_ns, directions=self.directions.between(first_ns, now_ns))


class Operation(Protocol):
    def plan(self, progress: Progress, craft: Craft, span_ns: int) -> Progress:
        """A new timeline from now, good for at least `span_ns`, and when to plan again."""


def within_time(quality: Quality, total_s: float, max_duration_s: float | None) -> Quality:
    if max_duration_s is None or total_s <= max_duration_s:
        return quality
    return quality.unmet(f"max_duration_s is too short: it takes about {total_s:.0f} s")
