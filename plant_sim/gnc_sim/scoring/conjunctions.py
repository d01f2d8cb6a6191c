"""How near the other objects truly came, and what avoiding them cost."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scenario.objects import TrueObject
from gnc_sim.scoring.metric import (
    count,
    dated,
)
from gnc_sim.scoring.scorer import Batch, Columns, Metrics, Scorer
from gncd.arrays import Array
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND
from gncd.astro.track import Track
from gncd.codec.conjunctions import read_message
from gncd.collision.collision_rate import collision_rate
from gncd.collision.conjunction import Message, TrackedObject, latest_of
from gncd.collision.screening import Stretch, close_approaches

_WINDOW_NS = 1200 * SECOND  # either side of an encounter
_STEP_NS = 10 * SECOND


def messages_of(scenario: Scenario) -> tuple[Message, ...]:
    """The last of each event that came before its encounter."""
    sent = [(ns, one.conjunction) for ns, one in scenario.changes if one.HasField("conjunction")]
    read = [(ns, read_message(conjunction)) for ns, conjunction in sent]
    return latest_of(message for ns, message in read if ns < message.epoch_ns)


class ConjunctionScorer(Scorer):
    """An object is flown in the true field through its encounter, whether or not it was told of.

    The probability is that of each event's last message, against where the vehicle truly was.
    """

    def __init__(self, scenario: Scenario) -> None:
        air, self._messages = scenario.setup.environment, messages_of(scenario)
        self._field = ForceModel(air.gravity_degree, air.sun, air.moon)
        known = {one.name for one in scenario.objects}
        self._objects = scenario.objects + [
            TrueObject(one.name, one.epoch_ns, one.secondary.state, one.radius_m)
            for one in self._messages
            if one.name not in known
        ]
        epochs_ns = {one.epoch_ns for one in self._objects} | {m.epoch_ns for m in self._messages}
        self._tracks = {epoch_ns: dict[int, Array]() for epoch_ns in epochs_ns}
        self._pcs, self._start_ns = (np.nan, np.nan), scenario.epoch_ns

    def columns(self, batch: Batch) -> Columns:
        for epochs_ns, states in (leg for truth in batch.truths for leg in truth.track):
            for encounter_ns, track in self._tracks.items():
                if abs(np.clip(encounter_ns, *epochs_ns[[0, -1]]) - encounter_ns) <= _WINDOW_NS:
                    track.update(zip(epochs_ns.tolist(), states, strict=True))
        rows = []
        for commands in batch.commands:
            if commands.HasField("orbit"):
                seen = [one for one in commands.orbit.conjunctions if one.HasField("pc")]
                self._pcs = (
                    max((one.pc for one in seen), default=np.nan),
                    max((one.planned_pc for one in seen), default=np.nan),
                )
            rows.append(self._pcs)
        return dict(zip(("forecast_pc", "planned_pc"), np.array(rows).T, strict=True))

    def metrics(self, flight: Columns) -> Metrics:
        misses_m = np.array([self._miss_m(one) for one in self._objects])
        pcs = np.array([self._probability(message) for message in self._messages])
        passed, radii_m = ~np.isnan(misses_m), [one.radius_m for one in self._objects]
        spent_m_s = np.diff(flight.get("delta_v_m_s", 0 * flight["t_s"]))
        avoiding = np.append(0, spent_m_s * (flight["orbit_mode"][:-1] == "avoidance"))
        nearest = self._about(self._objects, -misses_m, "passed at {:.0f} m", misses_m)
        likeliest = self._about(self._messages, pcs, "passed with a probability of {:.2g}", pcs)
        return {
            "miss_distance_m": dated(np.fmin.reduce(misses_m, initial=np.nan), *nearest),
            "collisions": dated((misses_m < radii_m).sum() if passed.any() else np.nan, *nearest),
            "collision_probability": dated(np.fmax.reduce(pcs, initial=np.nan), *likeliest),
            "avoidance_delta_v_m_s": count(flight, "delta-v of avoidance (m/s)", avoiding),
        }

    def _about(
        self, others: Sequence[TrueObject | Message], risks: Array, words: str, shown: Array
    ) -> tuple[float, str]:
        """The time of the encounter with the greatest risk, and what came of it."""
        if np.isnan(risks).all():
            return np.nan, "the flight ended before any encounter"
        k = int(np.nanargmax(risks))
        at_s = (others[k].epoch_ns - self._start_ns) / SECOND
        return at_s, f"'{others[k].name}' {words.format(shown[k])}"

    def _vehicle(self, encounter_ns: int) -> Track | None:
        """None if the flight did not reach it. Between its true states the vehicle coasts."""
        nodes = sorted(self._tracks[encounter_ns].items())
        if not nodes or not nodes[0][0] <= encounter_ns <= nodes[-1][0]:
            return None
        epochs_ns, states = [], []
        for (start_ns, state), (end_ns, _) in pairwise(nodes):
            stops_ns = np.append(np.arange(start_ns, end_ns, _STEP_NS), end_ns)
            epochs_ns += stops_ns[:-1].tolist()
            states += list(propagate(self._field, stops_ns, state)[:-1])
        return Track(np.array([*epochs_ns, nodes[-1][0]]), np.array([*states, nodes[-1][1]]))

    def _miss_m(self, other: TrueObject) -> float:
        if (own := self._vehicle(other.epoch_ns)) is None:
            return np.nan
        start_ns = max(int(own.epochs_ns[0]), other.epoch_ns - _WINDOW_NS)
        end_ns = min(int(own.epochs_ns[-1]), other.epoch_ns + _WINDOW_NS)
        alone = Track(np.array([other.epoch_ns]), other.state[None])
        track = alone.coasted(self._field, start_ns, end_ns)[0]
        ours, theirs = (Stretch(start_ns, end_ns, one.at) for one in (own, track))
        return min((one.distance_m for one in close_approaches(ours, theirs, 1e9)), default=np.nan)

    def _probability(self, message: Message) -> float:
        if (own := self._vehicle(message.epoch_ns)) is None:
            return np.nan
        exact = TrackedObject(own.at(np.array([message.epoch_ns]))[0], np.zeros((6, 6)))
        return collision_rate(message.against(exact)).probability
