"""Avoidance in flight. It stands over the least-fuel law, and takes the thrusters when it must.

Whenever the law plans, what it would fly until its next plan is held against each conjunction. If
that is safe it is flown. If not, an avoidance is planned; keeping goes on until its first burn is
near, and is then held until the encounter is past.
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
from gncd.orbit.min_fuel.phases import Memory, MinFuel
from gncd.solvers.status import Status

_MOST_EVENTS = 32
_AIM = 0.3  # of the target, so that the next estimate does not call for another burn
_SETTLE_ORBITS = 1 / 8  # after a burn, for Navigation to see it


class Hold(NamedTuple):
    """While keeping is held."""

    force_rtn_n: Timeline
    until_ns: int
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
        stands = hold and now_ns < hold.until_ns and not watch.unread
        if hold and stands and (review.has_burned or hold.force_rtn_n.values.any()):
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
        self._within_ns = nanoseconds(self._settings.within_s)
        self._near = [m for m in watch.messages if m.epoch_ns - self._now_ns <= self._within_ns]

    @property
    def has_burned(self) -> bool:
        if not (hold := self._watch.hold):
            return False
        return hold.has_burned or bool(hold.force_rtn_n.pieces(-(2**62), self._now_ns))

    def if_clear(self, force: Timeline) -> Watch | None:
        """The watch with no hold, if this force leaves every conjunction under the target."""
        threats = self._threats(force, self._settings)
        if any(threat.risk(threat.before) > self._settings.target_pc for threat in threats):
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
        unflown = bool(old and old.force_rtn_n.pieces(start_ns, old.until_ns))
        bearable_pc = target_pc * (_AIM if unflown and not self._watch.unread else 1.0)
        if any(threat.risk(threat.before) > bearable_pc for threat in threats):
            later = self._forecast.return_cost(self._tube, self._near[-1].epoch_ns)
            found = Planner(threats, self._forecast.craft, start_ns, later).plan()
            force, after = fixed + found.force_rtn_n, list(found.after)
            quality = replace(quality, iterations=found.iterations)
        for message, threat, one in zip(self._near, threats, after, strict=True):
            if threat.risk(one) > target_pc:
                quality = quality.unmet(unavoidable(message.name, threat.risk(one)))
        ends_ns = [threat.span_ns[1] for threat in self._at_stake(threats, force)]
        hold = Hold(force, max(ends_ns, default=old.until_ns if old else now_ns), self.has_burned)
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

    def _at_stake(self, threats: Sequence[Threat], force: Timeline) -> list[Threat]:
        """Those that are unsafe or were held for; or else the first after the burns."""
        old, last_ns = self._watch.hold, max(int(force.edges_ns[-1]), self._now_ns)
        unsafe = [t for t in threats if t.risk(t.before) > t.settings.target_pc]
        held = [t for t in threats if old and t.conjunction.epoch_ns <= old.until_ns]
        return unsafe + held or [t for t in threats if t.conjunction.epoch_ns >= last_ns][:1]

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
        """In half an orbit; or when an event comes within reach, a burn is seen or a hold ends."""
        far = self._watch.messages[len(self._near) :]
        times_ns = [message.epoch_ns - self._within_ns for message in far[:1]]
        times_ns += [self._now_ns + self._period_ns // 2] * bool(self._near or not far)
        if hold:
            settle_ns = int(_SETTLE_ORBITS * self._period_ns)
            times_ns += [burn.end_ns + settle_ns for burn in segments_of(hold.force_rtn_n)[-1:]]
            times_ns.append(hold.until_ns)
        return min(times_ns)
