"""A flight in a few sentences: each miss with its beginning, and what was said and done by then.

It sets facts side by side. That a fault came before a miss does not prove that it was the cause.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gnc_sim.events.log import EventLog, Level, Line, Span, span_in_words, utc
from gnc_sim.events.replies import found
from gnc_sim.events.schedule import UNANNOUNCED
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.metric import Metric
from gnc_sim.scoring.requirement import Requirement
from gnc_sim.scoring.scorer import Metrics
from gnc_sim.scoring.standing import COMMANDS
from gncd.arrays import Array

_MOST_QUOTED = 3
_SERIOUS = Level.ALARM, Level.WARNING


@dataclass(frozen=True)
class Miss:
    name: str
    began_s: float | None  # None: it has no moment of its own
    explanation: str


class _Said(NamedTuple):
    line: Line
    span: Span


class Verdict:
    """`sentences` come first and then `misses`, for what a service said is quoted only once."""

    def __init__(self, scenario: Scenario, log: EventLog, times_s: Array) -> None:
        self._scenario, self._log, self._times_s = scenario, log, times_s
        self._quoted: list[Line] = []

    def sentences(self, requirements: Sequence[Requirement]) -> list[str]:
        """With the plant's faults and the services' longest alarms, even if nothing is missed."""
        missed, total = sum(not one.met for one in requirements), len(requirements)
        sentences = [
            f"The flight missed {missed} of its {total} requirements."
            if missed
            else f"The flight met all {total} of its requirements."
        ]
        if faults := [line for line in self._log if line.level is Level.FAULT]:
            faults.sort(key=lambda line: " failed" not in line.first.text)
            told = _listed([_fault(line, self._log) for line in faults])
            sentences.append(f"Faults in the plant: {told}.")
        alarms = [line for line in self._log if line.level is Level.ALARM and line.lasted_ns]
        return sentences + [
            f"{self._quote(_Said(line, line.first))} for {span_in_words(line.lasted_ns)}"
            f"{' in all, first' if line.times > 1 else ''} from {utc(line.first.start_ns)} UTC."
            for line in sorted(alarms, key=lambda line: -line.lasted_ns)[:2]
        ]

    def misses(self, requirements: Sequence[Requirement], metrics: Metrics) -> list[Miss]:
        """In the order in which they began."""
        missed = [(one, metrics[one.name]) for one in requirements if not one.met]
        dated = [(self._began_s(one, metric), one, metric) for one, metric in missed]
        return [
            Miss(one.name, began_s, self._explanation(one, metric, began_s))
            for began_s, one, metric in sorted(dated, key=lambda row: (row[0] is None, row[0]))
        ]

    def _began_s(self, requirement: Requirement, metric: float) -> float | None:
        began_s = metric.onset(requirement.limit) if isinstance(metric, Metric) else math.nan
        return float(began_s) if began_s <= self._times_s[-1] else None

    def _explanation(self, one: Requirement, metric: float, began_s: float | None) -> str:
        remark = "" if one.name == COMMANDS else one.reason  # which the quotations give
        if isinstance(metric, Metric):
            remark = remark or metric.remark
        text = f"{one.name} is missed: {one.shown}, against a limit of {one.limit:g}"
        text += f"; {remark}." if remark else "."
        if began_s is None:
            return text
        epoch_ns = self._scenario.after(began_s)
        text += f" It began at {utc(epoch_ns)} UTC, {began_s:.0f} s into the flight"
        if isinstance(metric, Metric) and metric.curve is not None and metric.threshold:
            value = metric.curve[self._times_s.searchsorted(began_s)]
            text += (
                f", with the {metric.quantity} at {value:.5g} and not below {metric.threshold:.4g}"
            )
        return f"{text}. {self._said_about(epoch_ns)}"

    def _said_about(self, epoch_ns: int) -> str:
        """What stood at that epoch; or else the last thing before it, and the first after."""
        every = [
            _Said(line, span)
            for level in _SERIOUS
            for line in self._log
            if line.level is level
            for span in line.spans
        ]
        inside_ns = min(epoch_ns, self._scenario.after(float(self._times_s[-1])) - 1)
        standing = [
            said
            for said in every
            if said.span.start_ns == epoch_ns or said.span.start_ns <= inside_ns < said.span.end_ns
        ]
        if standing:
            return f"Then {_listed([self._quote(said) for said in standing[:_MOST_QUOTED]])}."
        before = [s for s in every if self._scenario.epoch_ns < s.span.start_ns < epoch_ns]
        after = [said for said in every if said.span.start_ns > epoch_ns]
        nearest = _first(before, lambda span: -span.end_ns)
        nearest += _first(after, lambda span: span.start_ns)
        told = [f"{self._quote(said)} at {utc(said.span.start_ns)}" for said in nearest]
        if not told:
            return "The services reported no trouble, then or at any time after their start."
        return f"The services reported no trouble then. Nearest to it, {_listed(told)}."

    def _quote(self, said: _Said) -> str:
        line, text = said.line, said.span.text
        if any(line is quoted for quoted in self._quoted) and ": " in text:
            return f'{line.source} said "{text.partition(": ")[0]}" (as above)'
        self._quoted.append(line)
        return f'{line.source} said "{text}"'


def _first(said: Iterable[_Said], order: Callable[[Span], int]) -> list[_Said]:
    """An alarm comes before any warning."""
    return sorted(said, key=lambda one: (_SERIOUS.index(one.line.level), order(one.span)))[:1]


def _fault(line: Line, log: EventLog) -> str:
    text, start_ns = line.first.text, line.first.start_ns
    words = f"{text} {'at' if ' failed' in text else 'from'} {utc(start_ns)} UTC"
    if not text.endswith(UNANNOUNCED):
        return words
    finding = found(text.removesuffix(UNANNOUNCED))
    for other in log:
        if other.first.text == finding and other.first.start_ns >= start_ns:
            delay = span_in_words(other.first.start_ns - start_ns)
            return f"{words}, and {other.source} found it {delay} later"
    return f"{words}, and no service found it"


def _listed(parts: list[str]) -> str:
    more = len(parts) - _MOST_QUOTED
    return "; ".join(parts[:_MOST_QUOTED] + [f"and {more} more in the log"] * (more > 0))
