"""What each tide does to an orbit over three hours, against brahe."""

import shutil

import brahe
import numpy as np
import pytest

from gnc_client.formats import ocean_tides
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.codec.forces import read_ocean_tides
from helpers import EPOCH, at, leo


def theirs(**tides):
    brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())
    start = brahe.Epoch.from_datetime(2021, 3, 20, 12, 0, 0.0, 0.0, brahe.TimeSystem.UTC)
    tides = brahe.TidesConfiguration(permanent=brahe.PermanentTideConfig.AUTO, **tides)
    forces = brahe.ForceModelConfig(gravity=brahe.GravityConfiguration(degree=20, order=20))
    forces.tides = tides
    propagator = brahe.NumericalOrbitPropagator(
        start, leo(), brahe.NumericalPropagationConfig.high_precision(), forces, None
    )
    propagator.propagate_to(start + 10800.0)
    return propagator.current_state()[:3]


def ours(**tides):
    return propagate(ForceModel(20, **tides), np.array([EPOCH, at(10800)]), leo())[1, :3]


def assert_same_effect(mine, expected, tolerance):
    assert np.linalg.norm(expected) > 0.1
    assert np.linalg.norm(mine - expected) < tolerance * np.linalg.norm(expected)


def test_solid_tides():
    assert_same_effect(
        ours(solid_tides=True) - ours(), theirs(solid=brahe.SolidTideConfig()) - theirs(), 0.03
    )


def test_ocean_tides(data, tmp_path, monkeypatch):
    model = data / "models/fes2004_Cnm-Snm_n30.dat"
    monkeypatch.setenv("BRAHE_CACHE", str(tmp_path))
    monkeypatch.setenv("BRAHE_NETWORK_MODE", "offline")
    (tmp_path / "tides").mkdir()
    shutil.copy(model, tmp_path / "tides/fes2004_Cnm-Snm.dat")
    expected = (
        theirs(ocean=brahe.OceanTideConfig(degree=20, order=20, include_admittance=False))
        - theirs()
    )
    assert_same_effect(
        ours(ocean_tides=read_ocean_tides(ocean_tides.read_ocean_tides(model))) - ours(),
        expected,
        0.01,
    )


def test_a_broken_tide_file_gets_its_line(tmp_path):
    (tmp_path / "tides").write_text("(unit = 10^-11)\n255.555 M2 2 2 1 2 3 4\n255.555 M2 3 0 1 2")
    with pytest.raises(ValueError, match="line 3"):
        ocean_tides.read_ocean_tides(tmp_path / "tides")
