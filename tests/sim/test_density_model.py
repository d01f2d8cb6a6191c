"""The plant in the air of GOST R 25645.166-2004."""

import pytest

from gnc_client import Frame, read_orbit
from gncd.astro.atmosphere import SpaceWeather, gost_density, msis_density
from helpers import case, flight, missed

GOST = 'environment.density_model="gost"'


def test_the_orbit_decays_by_the_chosen_model(tmp_path):
    changes = "orbit.a_m=6778137", "duration_s=5550", "step_s=50", "environment.f107=60"
    point_mass = "environment={gravity_degree=0, sun=false, moon=false}", "plant.radiation_scale=0"
    drops_m = []
    for model in ([], [GOST]):
        summary, telemetry = flight(tmp_path, case("starlink-base"), *changes, *point_mass, *model)
        drops_m.append(telemetry["a_m"][0] - telemetry["a_m"][-1])
        assert "GOST" not in str(summary.notes)
    track = read_orbit(tmp_path / "flight.oem").in_frame(Frame.ITRF)
    msis, gost = (
        density(track.epochs_ns, track.states[:, :3], SpaceWeather(60, 15)).mean()
        for density in (msis_density, gost_density)
    )
    assert abs(gost / msis - 1) > 0.05
    assert drops_m[1] / drops_m[0] == pytest.approx(gost / msis, rel=0.01)


@pytest.mark.parametrize("step_s", [60, 7200])
def test_a_life_ends_in_reentry_with_a_note(tmp_path, step_s):
    changes = GOST, "orbit.a_m=6540000", f"step_s={step_s}"
    summary, _ = flight(tmp_path, case("starlink-base"), *changes, record=False)
    gap, reentry = summary.notes[-2:]
    assert not missed(summary) and "re-entered" in reentry
    assert "no density outside 120 to 1500 km" in gap
