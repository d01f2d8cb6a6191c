from dataclasses import replace

import numpy as np
import pytest
from oem import OrbitEphemerisMessage

from gnc_client.formats.orbit import read_orbit
from gncd.astro.time import SECOND, TimeScale
from gncd.v1.navigation_pb2 import NavigationSettings
from helpers import command, record


def grace_error(data, orbit):
    precise = 1e3 * np.loadtxt(
        data / "leo/grace_b_2010-07-27.csv", delimiter=",", usecols=(2, 3, 4)
    )
    seconds = (orbit.epochs_ns - orbit.epochs_ns[0]) // SECOND
    errors = (orbit.states[:, :3] - precise[seconds // 10])[seconds >= 7200]
    return np.sqrt((errors**2).sum(axis=1).mean())


def stated_variances(path):
    """Of each position, over three axes, as another library reads them."""
    return 1e6 * np.array(
        [np.trace(c.matrix[:3, :3]) for c in OrbitEphemerisMessage.open(path).covariances]
    )


@pytest.mark.figure
@pytest.mark.filterwarnings("ignore:Unsupported TIME_SYSTEM")
@pytest.mark.parametrize(("flags", "limit_m"), [([], 1.5), (["--smooth"], 0.6)])
def test_grace_b_fixes_against_the_precise_orbit(data, server, tmp_path, flags, limit_m):
    fixes, out = data / "leo/grace_b_2010-07-27_point_fixes.csv", tmp_path / "grace.oem"
    done = command(
        "gncctl",
        "od",
        fixes,
        "--out",
        out,
        "--time-scale",
        "GPS",
        "--frame",
        "ITRF",
        "--connect",
        server.address,
        "--covariance",
        *flags,
    )
    assert done.returncode == 0, done.stderr
    orbit = read_orbit(out)
    assert (orbit.time_scale, len(orbit.epochs_ns)) == (TimeScale.GPS, 2863)
    rms = grace_error(data, orbit)
    later = orbit.epochs_ns >= orbit.epochs_ns[0] + 7200 * SECOND
    stated_m = np.sqrt(stated_variances(out)[later].mean())
    case = "grace-b-smoothed" if flags else "grace-b-filtered"
    record(case, error_rms_m=rms, stated_m=stated_m, factor=max(rms / stated_m, stated_m / rms))
    assert rms < limit_m
    assert rms / 1.5 < stated_m < 1.5 * rms


@pytest.mark.verify
def test_grace_b_pseudoranges_against_the_precise_orbit(data, server, tmp_path):
    orbits = [flag for day in "123" for flag in ("--sp3", data / f"gnss/COD1594{day}.EPH")]
    table, flags = (
        data / "leo/grace_b_2010-07-27_pseudoranges.csv",
        ("--out", tmp_path / "a.oem", "--time-scale", "GPS"),
    )
    assert "give --sp3" in command("gncctl", "od", table, *flags).stderr
    done = command("gncctl", "od", table, *flags, *orbits, "--connect", server.address)
    assert done.returncode == 0, done.stderr
    rms = grace_error(data, read_orbit(tmp_path / "a.oem"))
    record("grace-b-pseudoranges", error_rms_m=rms)
    assert rms < 1.2


def fit_then_predict(client, truth, fitted, step_s, sigma_m):
    """The errors of the prediction from the first `fitted` positions to the last."""
    fixes = replace(truth, epochs_ns=truth.epochs_ns[:fitted], states=truth.states[:fitted, :3])
    settings = NavigationSettings(
        orbit={"position_sigma_m": sigma_m, "forces": {"solid_tides": True}}
    )
    ahead_s = (len(truth.epochs_ns) - fitted) * step_s
    found = client.determine_orbit(fixes, settings, predict_s=ahead_s, predict_step_s=step_s)
    assert (found.ephemeris.epochs_ns == truth.epochs_ns).all()
    return np.linalg.norm((found.ephemeris.states - truth.states)[fitted:, :3], axis=1)


@pytest.mark.figure
def test_sentinel_3a_is_predicted_for_an_orbit(data, client):
    whole = read_orbit(data / "leo/ssas3a20.b18358.e19003.DG_.sp3")
    truth = replace(whole, epochs_ns=whole.epochs_ns[: 720 + 101], states=whole.states[: 720 + 101])
    error_m = fit_then_predict(client, truth, 720, 60, 0.1).max()
    record("sentinel-3a", largest_error_m=error_m)
    assert error_m < 5


@pytest.mark.figure
def test_beidou_geo_is_predicted_to_the_third_day(data, client):
    errors_m = []
    for name in ("C01", "C02", "C03", "C04", "C05"):
        parts = [read_orbit(day, satellite=name) for day in sorted(data.glob("gnss/WUM*"))]
        truth = replace(
            parts[0],
            epochs_ns=np.concatenate([p.epochs_ns for p in parts]),
            states=np.vstack([p.states for p in parts]),
        )
        errors_m.append(fit_then_predict(client, truth, 96, 900, 1.0).max())
    record("beidou-geo", largest_error_m=max(errors_m))
    assert max(errors_m) < 50
