"""Metrics that remember what they were read from, so that a miss can be dated and drawn."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Self

import numpy as np

from gnc_sim.scoring.scorer import Columns, begun, largest, mean, runs_of, settled_from
from gncd.arrays import Array, BoolArray

Onset = Callable[[float], float]  # from a limit, the flight time at which its miss began, or NaN


class Metric(float):
    """A number, with the `curve` of a `quantity` over the rows. That is NaN where it is not scored.

    With a `threshold` the number is the time from which the curve stays below it, and the limit is
    a deadline. Without, the limit applies to the curve. `remark` says what the number cannot.
    """

    onset: Onset
    quantity: str
    curve: Array | None
    threshold: float | None
    remark: str

    def __new__(
        cls,
        value: float,
        onset: Onset,
        quantity: str = "",
        curve: Array | None = None,
        threshold: float | None = None,
        remark: str = "",
    ) -> Self:
        metric = super().__new__(cls, value)
        metric.onset, metric.quantity, metric.curve = onset, quantity, curve
        metric.threshold, metric.remark = threshold, remark
        return metric

    def valued(self, value: float) -> "Metric":
        """Another statistic of the same curve."""
        return Metric(value, self.onset, self.quantity, self.curve, self.threshold, self.remark)


def first_time(times_s: Array, holds: BoolArray) -> float:
    return float(times_s[holds.argmax()]) if holds.any() else np.nan


def peak(flight: Columns, quantity: str, values: Array, scored: BoolArray | None = None) -> Metric:
    """The largest size in the scored rows. A miss begins in the first that is beyond the limit."""
    t, rows = flight["t_s"], _rows(values, scored)
    curve = np.where(rows, np.abs(values), np.nan)
    return Metric(
        largest(values[rows]),
        lambda limit: first_time(t, rows & ~(curve <= limit)),
        quantity,
        curve,
        remark="" if rows.any() else "the flight never came to the part in which it is scored",
    )


def count(flight: Columns, quantity: str, amounts: Array) -> Metric:
    """The sum over the rows. A miss begins when the running sum passes the limit."""
    return peak(flight, f"{quantity}, so far", np.cumsum(amounts, dtype=float))


def duration(flight: Columns, quantity: str, holds: BoolArray) -> Metric:
    """The time in which a condition holds, which is given for each step between two rows."""
    return count(flight, f"{quantity} (s)", np.append(0, np.diff(flight["t_s"]) * holds))


def average(
    flight: Columns, quantity: str, values: Array, scored: BoolArray | None = None, power: int = 1
) -> Metric:
    """A miss begins with the excursion beyond the limit that adds the most to the mean."""
    t, rows = flight["t_s"], _rows(values, scored)
    whole = peak(flight, quantity, values, rows)

    def onset(limit: float) -> float:
        beyond = rows & ~(np.abs(values) <= limit)
        if not beyond.any():
            return np.nan
        starts = runs_of(beyond)[0]
        parts = np.where(beyond, np.where(np.isnan(values), np.inf, np.abs(values) ** power), 0.0)
        return float(t[starts[np.add.reduceat(parts, starts).argmax()]])

    value = mean(np.abs(values[rows]) ** power) ** (1 / power)
    return Metric(value, onset, quantity, whole.curve, remark=whole.remark)


root_mean_square = partial(average, power=2)


def settling_time(flight: Columns, quantity: str, values: Array, threshold: float) -> Metric:
    """A miss begins at the deadline, or when the curve next rises above its threshold."""
    t, good = flight["t_s"], values < threshold

    def onset(deadline_s: float) -> float:
        last_in_time = min(max(int(t.searchsorted(deadline_s, "right")) - 1, 0), len(t) - 1)
        return first_time(t[last_in_time:], ~good[last_in_time:])

    return Metric(settled_from(t, good), onset, quantity, values, threshold)


def share_outside_3_sigma(
    flight: Columns, errors: Sequence[Array], sigmas: Sequence[Array]
) -> Metric:
    """In percent, over all axes, from the first estimate on. A step with none counts as outside."""
    ratios = np.abs(np.array(errors) / sigmas)
    scored = np.array([begun(row) for row in ratios])
    percents = 100 * (scored & ~(ratios <= 3)).sum(axis=0) / (scored.sum() or np.nan)
    return count(flight, "errors beyond 3 sigma (% of all)", percents)


def dated(value: float, began_s: float, remark: str = "") -> Metric:
    """For one with no curve."""
    return Metric(value, lambda _: began_s, remark=remark)


def _rows(values: Array, scored: BoolArray | None) -> BoolArray:
    return np.ones(len(values), bool) if scored is None else scored
