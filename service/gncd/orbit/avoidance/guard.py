"""Avoidance in flight. It stands over the least-fuel law, and takes the thrusters when it must.

Whenever the law plans, what it would fly until its next plan is held against each conjunction. If
that is safe it is flown. If not, an avoidance is planned; keeping goes on until its first burn is
near. From then on it is held, for as long as what it would do is not safe.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.collision.conjunction import Message, latest_of
from gncd.errors import BadInput
from gncd.model.commands import ConjunctionStatus
from gncd.model.quality import Quality
from gncd.model.segments import NO_FORCE, clipped, segments_of, timeline_of
from gncd.orbit.avoidance.forecast import Forecast
from gncd.orbit.avoidance.planner import Planner, unavoidable
from gncd.orbit.avoidance.threat import AvoidanceSettings, Threat
from gncd.orbit.law import Demand, Situation
from gncd.orbit.min_fuel.memory import Memory
from gncd.orbit.min_fuel.phases import MinFuel
from gncd.solvers.status import Status

_MOST_EVENTS = 32
_AIM = 0.3  # of the target, so that the next estimate does not call for another burn
_SETTLE_ORBITS = 1 / 8  # after a burn, for Navigation to see it


class Hold(NamedTuple):
    """While keeping is held."""

    force_rtn_n: Timeline
    until_ns: int  # keeping is not asked before this, unless there is news
    has_burned: bool = False  # before the burns above


@dataclass(frozen=True)
class Watch:
    """The events ahead, and what was last made of them."""

    messages: tuple[Message, ...] = ()
    unread: bool = False  # one has come since the last review
    due_ns: int | None = None  # of the next review
    planned_for: bytes = b""  # a digest of the limits
    hold: Hold | None = None
    statuses: tuple[ConjunctionStatus, ...] = ()  # of those that were within reach
    quality: Quality = field(default_factory=Quality)

    def is_due(self, epoch_ns: int) -> bool:
        return self.unread or self.due_ns is None or epoch_ns >= self.due_ns

    def report(self) -> tuple[ConjunctionStatus, ...]:
        known = {(status.name, status.epoch_ns): status for status in self.statuses}
        keys = [(message.name, message.epoch_ns) for message in self.messages]
        return tuple(known.get(key, ConjunctionStatus(*key)) for key in keys)


def updated(watch: Watch | None, news: Sequence[Message], epoch_ns: int) -> Watch | None:
    """With these messages, and without the events that are past. None if nothing is left to do."""
    if not (watch or news):
        return None
    watch = watch or Watch()
    messages = tuple(m for m in latest_of([*watch.messages, *news]) if m.epoch_ns > epoch_ns)
    if len(messages) > _MOST_EVENTS:
        cause = f"would make {len(messages)} events ahead; the limit is {_MOST_EVENTS}"
        raise BadInput("conjunctions", cause)
    unread = watch.unread or any(one is new for one in messages for new in news)
    return replace(watch, messages=messages, unread=unread) if messages or watch.hold else None


class Guarded(NamedTuple):
    """The memory of both."""

    law: Memory
    watch: Watch


@dataclass(frozen=True)
class Guard:
    """It is a law itself."""

    law: MinFuel
    settings: AvoidanceSettings

    @property
    def tolerance_m(self) -> float:
        return self.law.tolerance_m

    def start(self) -> Guarded:
        return Guarded(self.law.start(), Watch())

    def is_slow(self, memory: Guarded, epoch_ns: int) -> bool:
        own, watch = memory
        return watch.is_due(epoch_ns) or (not watch.hold and self.law.is_slow(own, epoch_ns))

    def step(self, memory: Guarded, situation: Situation) -> tuple[Guarded, Demand]:
        (own, watch), now_ns = memory, situation.estimate.epoch_ns
        if self.is_slow(memory, now_ns):
            own, watch, demand = self._reviewed(own, watch, situation)
        else:
            due_ns = watch.due_ns if watch.planned_for == situation.limits.digest else None
            watch = replace(watch, due_ns=due_ns, quality=watch.quality.reread())
            own, demand = (own, None) if watch.hold else self.law.step(own, situation)
        if demand is None:
            assert watch.hold
            force = watch.hold.force_rtn_n
            burns = clipped(segments_of(force), now_ns, 2**62)
            demand = Demand(force, "avoidance", watch.quality, planned_burns=burns)
        elif watch.quality.detail:
            quality = demand.quality.noting(watch.quality.detail)
            status = max(quality.status, watch.quality.status)
            demand = replace(demand, quality=replace(quality, status=status))
        return Guarded(own, watch), demand

    def _reviewed(
        self, own: Memory, watch: Watch, situation: Situation
    ) -> tuple[Memory, Watch, Demand | None]:
        """No demand stands for a hold."""
        now_ns, hold = situation.estimate.epoch_ns, watch.hold
        review = _Review(self, watch, situation)
        if hold and not watch.unread and now_ns < hold.until_ns:
            return own, review.avoiding(), None
        resumed = self.law.resumed(own, situation, review.has_burned) if hold else own
        resumed, demand = self.law.step(resumed, situation)
        until_ns = max(resumed.due_ns or now_ns, situation.valid_until_ns)
        if (clear := review.if_clear(demand.force_rtn_n.between(now_ns, until_ns))) is not None:
            return resumed, clear, demand
        avoiding = review.avoiding()
        if not review.has_burned and (waiting := review.waiting(avoiding)):
            return resumed, waiting, demand
        return own, avoiding, None


class _Review:
    def __init__(self, guard: Guard, watch: Watch, situation: Situation) -> None:
        self._settings, self._tube, self._watch = guard.settings, guard.law.tube, watch
        self._situation, self._forecast = situation, Forecast(situation, guard.law.body)
        self._now_ns, self._period_ns = situation.estimate.epoch_ns, nanoseconds(situation.period_s)
        coast_s = self._forecast.coast_s(self._tube)
        self._within_ns = nanoseconds(min(self._settings.within_s, coast_s))
        self._near = [m for m in watch.messages if m.epoch_ns - self._now_ns <= self._within_ns]

    @property
    def has_burned(self) -> bool:
        if not (hold := self._watch.hold):
            return False
        return hold.has_burned or bool(hold.force_rtn_n.pieces(-(2**62), self._now_ns))

    def if_clear(self, force: Timeline) -> Watch | None:
        """The watch with no hold, if this force is safe. It may not use up the margin."""
        threats, target_pc = self._threats(force, self._settings), self._settings.target_pc
        for message, threat in zip(self._near, threats, strict=True):
            if (risk := threat.risk(threat.before)) > target_pc:
                return None
            if risk > _AIM * target_pc and force.values.any():
                coasting = Threat(self._forecast.conjunction(message, NO_FORCE), self._settings)
                if risk > coasting.risk(coasting.before):
                    return None
        return self._watch_with(threats, [threat.before.pc for threat in threats], None, Quality())

    def avoiding(self) -> Watch:
        """A burn that is under way, or that the body is turning for, stands unless news came."""
        now_ns, limits, target_pc = self._now_ns, self._situation.limits, self._settings.target_pc
        start_ns, old = now_ns + nanoseconds(limits.slew_s), self._watch.hold
        burns = segments_of(old.force_rtn_n) if old and not self._watch.unread else ()
        fixed = timeline_of(
            clipped(tuple(b for b in burns if b.start_ns <= start_ns), now_ns, 2**62)
        )
        fixed = fixed if limits.allow(fixed) else NO_FORCE
        if len(fixed.values):
            start_ns = int(fixed.edges_ns[-1]) + nanoseconds(limits.slew_s)
        threats = self._threats(fixed, replace(self._settings, target_pc=_AIM * target_pc))
        force, after, quality = fixed, [threat.before for threat in threats], Quality(solved=True)
        unflown = bool(old and old.force_rtn_n.pieces(start_ns, 2**62))
        bearable_pc = target_pc * (_AIM if unflown and not self._watch.unread else 1.0)
        if any(threat.risk(threat.before) > bearable_pc for threat in threats):
            later = self._forecast.return_cost(self._tube, self._near[-1].epoch_ns)
            found = Planner(threats, self._forecast.craft, start_ns, later).plan()
            force, after = fixed + found.force_rtn_n, list(found.after)
            quality = replace(quality, iterations=found.iterations)
        for message, threat, one in zip(self._near, threats, after, strict=True):
            if threat.risk(one) > target_pc:
                quality = quality.unmet(unavoidable(message.name, threat.risk(one)))
        hold = Hold(force, self._until_ns(threats, force), self.has_burned)
        return self._watch_with(threats, [one.pc for one in after], hold, quality)

    def waiting(self, avoiding: Watch) -> Watch | None:
        """The same with no hold, if keeping may go on because the first burn is far off."""
        assert avoiding.hold
        assert avoiding.due_ns
        burns, situation = segments_of(avoiding.hold.force_rtn_n), self._situation
        if not burns or avoiding.quality.status is not Status.OPTIMAL:
            return None
        step_ns = situation.valid_until_ns - self._now_ns
        lead_ns = self._period_ns + step_ns + nanoseconds(situation.limits.slew_s)
        if burns[0].start_ns - self._now_ns <= lead_ns:
            return None
        wait_s = (burns[0].start_ns - self._now_ns) / SECOND
        remark = f"an avoidance burn is foreseen, {wait_s:.0f} s after the last review"
        return replace(avoiding, hold=None, quality=avoiding.quality.noting(remark))

    def _until_ns(self, threats: Sequence[Threat], force: Timeline) -> int:
        """When Navigation has seen the last burn. With none, the next review or encounter."""
        if burns := segments_of(force):
            return burns[-1].end_ns + int(_SETTLE_ORBITS * self._period_ns)
        ends_ns = [threat.span_ns[1] for threat in threats]
        return min([self._now_ns + self._period_ns // 2, *ends_ns])

    def _threats(self, force: Timeline, settings: AvoidanceSettings) -> list[Threat]:
        return [Threat(self._forecast.conjunction(m, force), settings) for m in self._near]

    def _watch_with(
        self, threats: Sequence[Threat], after: Sequence[float], hold: Hold | None, quality: Quality
    ) -> Watch:
        statuses = tuple(
            ConjunctionStatus(message.name, message.epoch_ns, threat.before.pc, pc)
            for message, threat, pc in zip(self._near, threats, after, strict=True)
        )
        for message in self._near:
            for note in message.secondary.notes(message.name):
                quality = quality.noting(note)
        messages, digest = self._watch.messages, self._situation.limits.digest
        return Watch(messages, False, self._due_ns(hold), digest, hold, statuses, quality)

    def _due_ns(self, hold: Hold | None) -> int:
        """In half an orbit; or when an event comes within reach, or a hold is to end."""
        far = self._watch.messages[len(self._near) :]
        times_ns = [message.epoch_ns - self._within_ns for message in far[:1]]
        times_ns += [self._now_ns + self._period_ns // 2] * bool(self._near or not far)
        return min(times_ns + ([hold.until_ns] if hold else []))
