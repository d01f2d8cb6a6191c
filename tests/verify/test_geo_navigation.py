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
    "thrust-estimation-10m": (5500, 15000),
    "thrust-estimation-correlated": (7000, 25000),
}


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=0))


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
        size, *angles = (
            rms([t[f"thrust_error_{part}"] for t in telemetries]) for part in THRUST_PARTS
        )
        figures["thrust_size_known_s"] = settled_from(telemetries[0]["t_s"], size < 1)
        figures["thrust_direction_known_s"] = settled_from(
            telemetries[0]["t_s"], np.maximum(*angles) < 3
        )
        figures["thrust_error_over_sigma"] = rms(
            [
                t[f"thrust_error_{p}"][-1] / t[f"thrust_sigma_{p}"][-1]
                for t in telemetries
                for p in THRUST_PARTS
            ]
        )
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
