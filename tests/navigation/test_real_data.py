import numpy as np
import pytest

from gnc_client.formats.orbit import read_orbit
from gncd.astro.time import SECOND, TimeScale
from helpers import command, record


@pytest.mark.figure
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
        *flags,
    )
    assert done.returncode == 0, done.stderr
    orbit = read_orbit(out)
    assert (orbit.time_scale, len(orbit.epochs_ns)) == (TimeScale.GPS, 2863)
    precise = 1e3 * np.loadtxt(
        data / "leo/grace_b_2010-07-27.csv", delimiter=",", usecols=(2, 3, 4)
    )
    seconds = (orbit.epochs_ns - orbit.epochs_ns[0]) // SECOND
    errors = (orbit.states[:, :3] - precise[seconds // 10])[seconds >= 7200]
    rms = np.sqrt((errors**2).sum(axis=1).mean())
    record("grace-b-smoothed" if flags else "grace-b-filtered", error_rms_m=rms)
    assert rms < limit_m
