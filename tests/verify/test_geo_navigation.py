"""The navigation scenarios, each of 20 seeds and their RMS."""

import numpy as np
import pytest

from gnc_sim.scenario.files import shipped_names
from gnc_sim.scoring.navigation import THRUST_PARTS
from gnc_sim.scoring.scorer import settled_from
from helpers import flight, missed, record

pytestmark = pytest.mark.verify


# For the RMS over the seeds. A scenario's own limits are those of a single flight.
STEADY = "steady_position_error_m", "attitude_error_rms_arcsec"
KNOWN = "thrust_size_known_s", "thrust_direction_known_s"
RMS_LIMITS = {
    "geo-navigation": (5, 60),
    "geo-navigation-thrusting": (10, 60),
    "transfer-navigation": (30, 60),
    "transfer-navigation-crystal": (500, 60),
    "thrust-estimation": (3500, 9000),
    "thrust-estimation-exact": (1000, 2000),
    "thrust-estimation-7m": (4800, 12800),
    "thrust-estimation-10m": (5500, 15000),
    "thrust-estimation-correlated": (7000, 25000),
}


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=0))


def thrust_figures(telemetries):
    size, *angles = (rms([t[f"thrust_error_{part}"] for t in telemetries]) for part in THRUST_PARTS)
    last = [
        t[f"thrust_error_{p}"][-1] / t[f"thrust_sigma_{p}"][-1]
        for t in telemetries
        for p in THRUST_PARTS
    ]
    return {
        "thrust_size_known_s": settled_from(telemetries[0]["t_s"], size < 1),
        "thrust_direction_known_s": settled_from(telemetries[0]["t_s"], np.maximum(*angles) < 3),
        "thrust_error_over_sigma": rms(last),
    }


@pytest.mark.parametrize(
    "name", [n for n in shipped_names() if "navigation" in n or "estimation" in n]
)
def test_over_20_seeds(tmp_path, name):
    summaries, telemetries = zip(
        *(flight(tmp_path, name, seed=seed) for seed in range(20)), strict=True
    )
    figures = {
        key: np.mean([s.metrics[key] for s in summaries])
        for key in ("outside_3_sigma_percent", "mean_nees", "mean_nis")
    }
    if "estimation" in name:
        figures |= thrust_figures(telemetries)
    else:
        figures |= {
            r.name: rms([s.metrics[r.name] for s in summaries]) for r in summaries[0].requirements
        }
    record(name, **figures)
    assert not [(summary.seed, missed(summary)) for summary in summaries if missed(summary)]
    for metric, limit in zip(
        KNOWN if "estimation" in name else STEADY, RMS_LIMITS[name], strict=True
    ):
        assert figures[metric] <= limit
    assert figures["outside_3_sigma_percent"] < 1
    assert figures.get("thrust_error_over_sigma", 1) < 1.25


@pytest.mark.parametrize("row", ["-exact", "", "-7m", "-10m"])
def test_table_1_by_the_papers_two_filters(tmp_path, row):
    name, changes = f"thrust-estimation{row}", ("navigation.orbit.cascade=true", "duration_s=30000")
    flights = [flight(tmp_path, name, *changes, seed=seed, record=False) for seed in range(20)]
    figures = thrust_figures([telemetry for _, telemetry in flights])
    record(f"{name}-cascade", **figures)
    papers_s = {"-exact": (1000, 2000), "": (20000, 15000), "-7m": (25000,), "-10m": ()}[row]
    for metric, limit in zip(KNOWN, papers_s, strict=False):
        assert figures[metric] <= limit
    assert not any(summary.metrics["navigation_lost_steps"] for summary, _ in flights)
