import numpy as np
import pytest

from helpers import flight, record

pytestmark = pytest.mark.verify

# Ferreira's Table 6 as one sigma, and a third of the paper's largest error in phase.
SIGMAS = {
    "a_m": 5000,
    "ex": 0.0004,
    "ey": 0.0004,
    "i_deg": 0.05,
    "raan_deg": 0.2 / 3,
    "u_deg": 2 / 3,
}


def test_50_vega_c_injections_converge_in_least_time_mode(tmp_path):
    base = tmp_path / "vega.toml"
    base.write_text(
        'extends = "base/terrasar-x"\nduration_s = 62000\nstep_s = '
        "200\ngnss.period_s = 20\n[orbit_control]"
    )
    figures = []
    for seed in range(50):
        rng = np.random.default_rng(seed)
        errors = [f"injection.{key}={rng.normal(0, sigma)}" for key, sigma in SIGMAS.items()]
        summary, telemetry = flight(tmp_path, str(base), *errors, seed=seed)
        assert telemetry["orbit_mode"][-1] == "keeping", errors
        assert summary.metrics["keeping_ground_track_error_m"] < 250, errors
        figures.append([summary.metrics["convergence_time_s"], summary.metrics["delta_v_m_s"]])
    spread = {"least": np.min, "median": np.median, "most": np.max}
    columns = dict(zip(("time_s", "delta_v_m_s"), np.array(figures).T, strict=True))
    record(
        "vega-c",
        **{
            f"{word}_{name}": of(values)
            for word, of in spread.items()
            for name, values in columns.items()
        },
    )
