"""What `gncctl od` says of a fit: what became of every measurement, and whether to believe it."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from gnc_client.commands.od_arc import Arc
from gnc_client.determination import DeterminedOrbit
from gnc_client.residuals import by_quantity, shown, statistics_of

_WORST_RATIO = 2.5  # of residuals to their sigmas. A gate of 6 sigma keeps it under 3.5
_MOST_LOST = 0.25  # of the measurements
_MOST_SLIPS = 0.05  # a wrong model shows as slips, and leaves the residuals small
_CHECKS = {
    "fixes": "--frame and --sigma",
    "ranges": "--time-scale and --sigma",
    "measurements": "the table of stations, --sigma and --acceleration-sigma",
}


@dataclass
class Account:
    good: bool = True
    facts: dict[str, Any] = field(default_factory=dict)
    sentences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)  # by the reason


def account_of(found: DeterminedOrbit, arc: Arc, smoothed: bool) -> Account:
    report, noun, account = found.report, arc.noun, Account(left_out=Counter(arc.left_out))
    outliers, total = len(report.outliers_tai_ns) + len(arc.zeros), arc.count + len(arc.zeros)
    account.sentences.append(
        f"{'Smoothed' if smoothed else 'Filtered'} {total} {noun}: {outliers} outliers, "
        f"residuals {found.residual_ratio:.2f} times those expected."
    )
    account.facts = {
        "used": report.used,
        "outliers": outliers,
        "residual_ratio": found.residual_ratio,
    }
    _add_rejections(account, found, arc, total - report.used - outliers)
    far = _add_residuals(account, found)
    if found.residual_ratio > _WORST_RATIO and not far:
        far = [f"the residuals are {found.residual_ratio:.1f} times their sigmas"]
    if (lost := 1 - report.used / arc.count) > _MOST_LOST:
        far.append(f"{lost:.0%} of the {noun} could not be used")
    if report.cycle_slips > _MOST_SLIPS * arc.count:
        far.append(f"{report.cycle_slips / arc.count:.0%} of the phases seem to slip")
    if noun == "measurements" and (count := _rejected_at_end(found)) > 1:
        far.append(f"the last {count} epochs do not fit, as after a burn")
    if far:
        account.good = False
        account.sentences.append(f"The fit is bad: {'; '.join(far)}. Check {_CHECKS[noun]}.")
    account.facts |= {"good": account.good, "left_out": dict(account.left_out)}
    account.facts["biases"] = [
        {
            "quantity": unit.key,
            "source": b.source,
            "value": unit.scale * b.value,
            "sigma": unit.scale * b.sigma,
        }
        for b in found.biases
        for unit in [shown(b.quantity)]
    ]
    return account


def _add_rejections(account: Account, found: DeterminedOrbit, arc: Arc, unused: int) -> None:
    report, notes, noun, zeros = found.report, account.notes, arc.noun, arc.zeros
    rejected, outliers = Counter([*report.outlier_satellites, *zeros]), len(report.outliers_tai_ns)
    if noun == "measurements":
        for series in found.residuals:
            rejected += Counter({series.source: len(series.used) - sum(series.used)})
    if noun != "fixes":
        account.facts["rejected"] = dict(rejected)
    if rejected:
        named = ", ".join(f"{name} ({count})" for name, count in rejected.most_common(8))
        none = f"; {len(zeros)} were zero" * bool(zeros)
        notes.append(f"{noun.capitalize()} were rejected of {named}{none}.")
    if unused > 0:
        notes.append(f"{unused} {noun} came before any orbit could be found, and were not used.")
    if report.restarts or (outliers > report.used / 10 and len(rejected) != 1):
        notes.append(
            f"The filter was lost {report.restarts} times and rejected {outliers + len(zeros)} "
            f"{noun}. Unless the vehicle manoeuvred, check {_CHECKS[noun]}."
        )
    if report.manoeuvres:
        account.facts["manoeuvres"] = report.manoeuvres
        notes.append(f"The phases show a burn at {report.manoeuvres} of the epochs.")
    if report.cycle_slips or report.clock_jumps:
        account.facts |= {"cycle_slips": report.cycle_slips, "clock_jumps": report.clock_jumps}
        account.sentences.append(
            f"Cycle slips that the receiver had not flagged: {report.cycle_slips}. "
            f"Jumps of its clock: {report.clock_jumps}."
        )
    account.left_out += Counter(
        {
            "as outliers": outliers,
            "as they were zero": len(zeros),
            "as no orbit was known yet": unused,
        }
    )


def _rejected_at_end(found: DeterminedOrbit) -> int:
    """How many epochs in a row have an outlier. The orbit there is a prediction that failed."""
    rejected_ns = set(found.report.outliers_tai_ns)
    every_ns = sorted({ns for one in found.residuals for ns in one.epochs_tai_ns}, reverse=True)
    return len(list(takewhile(rejected_ns.__contains__, every_ns)))


def _add_residuals(account: Account, found: DeterminedOrbit) -> list[str]:
    """Gives a clause for each quantity whose residuals are far above their sigmas."""
    far, sizes = [], []
    for quantity, series in by_quantity(found.residuals).items():
        own, (words, unit, scale, key) = statistics_of(series), shown(quantity)
        facts = {"rms": scale * own.rms, "sigma": scale * own.sigma, "used": own.used}
        account.facts.setdefault("residuals", {})[key] = facts
        sizes.append(f"{words} {scale * own.rms:.3g} {unit}")
        if own.ratio > _WORST_RATIO:
            far.append(f"the residuals of {words} are {own.ratio:.1f} times their sigmas")
    if sizes:
        account.sentences.append(f"RMS residuals: {', '.join(sizes)}.")
    return far
