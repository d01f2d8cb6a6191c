"""Which of the listed targets could be imaged, which were, and how well."""

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.metric import (
    dated,
    duration,
    first_time,
    peak,
)
from gnc_sim.scoring.scorer import Batch, Columns, Metrics, Scorer, burning, largest, runs_of
from gncd.arrays import Array, BoolArray
from gncd.astro.passes import sun_elevations, views_along
from gncd.codec.pointing import read_target
from gncd.codec.rules import resolve
from gncd.errors import within
from gncd.model.pointing import Target
from gncd.v1.pointing_pb2 import ImagingSettings

UNLISTED, HIDDEN, DARK, LIT, EXPOSED = range(5)
POINTING_ERROR, RATE_ERROR = "pointing error (deg)", "rate error (deg/s)"


def listed_targets(scenario: Scenario) -> list[Target]:
    """Those of the settings, and those that changes add."""
    with within("attitude_tracking.imaging"):
        first = resolve(scenario.settings.attitude_tracking.imaging).targets
        later = [
            change.add_target for _, change in scenario.changes if change.HasField("add_target")
        ]
        return [read_target(target) for target in [*first, *later]]


class ImagingScorer(Scorer):
    """A target is reachable if the true orbit keeps it in view and in light for a whole dwell."""

    def __init__(self, scenario: Scenario) -> None:
        self._targets, self._changes = listed_targets(scenario), scenario.changes
        self._settings: ImagingSettings = resolve(scenario.settings.attitude_tracking.imaging)
        self._least_elevation = resolve(
            scenario.settings.attitude_tracking.camera
        ).min_elevation_rad
        self._rate_limit_deg_s = scenario.setup.scoring.settled_rate_deg_s

    def columns(self, batch: Batch) -> Columns:
        exposed = np.array([c.attitude.goal * c.attitude.imaging.exposing for c in batch.commands])
        columns: dict[str, Array] = {"exposing": 1.0 * (exposed != "")}
        for k, target in enumerate(self._targets):
            seen = (
                views_along(target.place_itrf, target.up_itrf, batch.epochs_ns, batch.states)[:, 1]
                >= self._least_elevation
            )
            lit = np.ones_like(seen)
            if self._settings.HasField("min_sun_elevation_rad"):
                lit = (
                    sun_elevations(target.up_itrf, batch.epochs_ns)
                    >= self._settings.min_sun_elevation_rad
                )
            states = np.select(
                [exposed == target.name, seen & lit, seen], [EXPOSED, LIT, DARK], HIDDEN
            )
            columns[f"target_{k + 1}"] = states * self._is_listed(k, batch)
        return columns

    def metrics(self, flight: Columns) -> Metrics:
        outcomes = [self._outcome(flight, k)[0] for k in range(len(self._targets))]
        exposing, missed = (
            flight["exposing"] > 0,
            [k for k, one in enumerate(outcomes) if one == "missed"],
        )
        names = " and ".join(f"'{self._targets[k].name}'" for k in missed)
        first_s = min((self._chances_s(flight, k)[0] for k in missed), default=np.nan)
        on_target = np.isfinite(flight["target_elevation_deg"][:-1])
        return {
            "targets_imaged": dated(outcomes.count("imaged"), first_time(flight["t_s"], exposing)),
            "targets_missed": dated(len(missed), first_s, f"{names} could have been imaged"),
            "imaging_pointing_error_deg": peak(
                flight, POINTING_ERROR, flight["pointing_error_deg"], exposing
            ),
            "imaging_rate_error_deg_s": peak(
                flight, RATE_ERROR, flight["rate_error_deg_s"], exposing
            ),
            "burn_while_imaging_s": duration(
                flight, "thrust while on a target", burning(flight)[1:] & on_target
            ),
        }

    def notes(self, flight: Columns) -> list[str]:
        return [
            f"{target.name}: {' '.join(self._outcome(flight, k))}."
            for k, target in enumerate(self._targets)
        ]

    def _is_listed(self, k: int, batch: Batch) -> BoolArray:
        name, listed = (
            self._targets[k].name,
            np.full(len(batch.truths), k < len(self._settings.targets)),
        )
        for epoch_ns, change in self._changes:
            if name in (change.add_target.name, change.drop_target):
                listed[batch.epochs_ns >= epoch_ns] = change.HasField("add_target")
        return listed

    def _chances_s(self, flight: Columns, k: int) -> Array:
        """The start of each pass in light that is as long as a dwell."""
        t, (starts, ends) = flight["t_s"], runs_of(flight[f"target_{k + 1}"] >= LIT)
        times_s: Array = t[starts[t[ends - 1] - t[starts] >= self._settings.dwell_s]]
        return times_s

    def _outcome(self, flight: Columns, k: int) -> tuple[str, str]:
        t, states = flight["t_s"], flight[f"target_{k + 1}"]
        good = (
            (states == EXPOSED)
            & (flight["imaging"] > 0)
            & (flight["rate_error_deg_s"] <= self._rate_limit_deg_s)
        )
        if (exposed_s := np.diff(t) @ good[:-1]) >= self._settings.min_exposure_s:
            worst = largest(flight["pointing_error_deg"][good])
            return (
                "imaged",
                f"for {exposed_s:.0f} s from {t[good][0]:.0f} s, within {worst:.4f} deg",
            )
        if states[-1] == UNLISTED:
            return "not imaged,", "as it is not on the list"
        if len(chances_s := self._chances_s(flight, k)):
            return "missed", f"though it was in view and in light from {chances_s[0]:.0f} s"
        reasons = {HIDDEN: "it never rose high enough", DARK: "it was in view only in darkness"}
        return (
            "not reachable,",
            f"as {reasons.get(int(states.max()), 'its passes were shorter than a dwell')}",
        )
