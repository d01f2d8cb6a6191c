import numpy as np
import pytest
from scipy.stats import ncx2

from benchmarks.conjunctions import made_up
from conjunctions import cdm_path, flown_pc, reference_rows
from gnc_client import read_cdms
from gncd.codec.values import vector_values, write_vector
from gncd.v1.conjunction_pb2 import AssessConjunctionRequest
from helpers import record


def assess(client, conjunction, **more):
    return client.assess_conjunction(AssessConjunctionRequest(conjunction=conjunction, **more))


def from_file(client, data, case, radius_m=None):
    return assess(client, read_cdms(cdm_path(data, case), radius_m)[0].conjunction)


@pytest.mark.figure
def test_caras_cases(client, data):
    rows, errors = reference_rows(data, "cara_reference.csv"), []
    for row in rows:
        found = from_file(client, data, row["Conjunction_ID"])
        errors.append([found.pc_2d / float(row["Pc2D"]) - 1, found.pc / float(row["Nc3D"]) - 1])
        assert found.methods_disagree == (row["ViolationsPc2D"] != "0")
        assert found.miss_distance_m == pytest.approx(float(row["MissDist_m"]), rel=0.01)
    plane, curved = 100 * np.abs(errors).max(axis=0)
    record("cara-27", pc_2d_error_percent=plane, pc_error_percent=curved)
    assert len(rows) == 27
    assert plane < 0.1
    assert curved < 1


@pytest.mark.figure
def test_an_earth_fixed_message_has_its_axes_on_the_inertial_velocity(client, data):
    found = from_file(client, data, "ION_SCV8_vs_STARLINK_1233", 10)
    record("ion-cdm", pc_2d_per_million=1e6 * found.pc_2d)
    assert found.pc_2d == pytest.approx(3.496517e-3, rel=1e-6)  # Orekit's


@pytest.mark.parametrize("case", [1, 3, 5, 7, 9])
def test_alfanos_slow_encounters_against_his_monte_carlo(client, data, case):
    (row,) = (r for r in reference_rows(data, "alfano_reference.csv") if r["case"] == str(case))
    found = from_file(client, data, f"AlfanoTestCase{case:02}")
    assert found.pc_2d == pytest.approx(float(row["pc_2d"]), rel=3e-4)
    assert found.pc == pytest.approx(float(row["pc_monte_carlo"]), rel=0.01)
    assert any("meet again" in note for note in found.notes) == (case == 7)


@pytest.mark.parametrize("sigma_m", [0.2, 3.0, 300.0])
@pytest.mark.parametrize("elements", [(7e6, 0, 0, np.pi, 0, 0), (2.4e7, 0.6, 0.3, 1.1, 2, 1)])
def test_a_round_covariance_has_a_closed_form(client, sigma_m, elements):
    """On a retrograde equatorial orbit and an eccentric one, and smaller than the body too."""
    found = assess(client, made_up(100, 0, (0.0, 10.3), (sigma_m,) * 3, elements))
    variance = 1.04 * (sigma_m**2 + 1e-6)
    exact = ncx2.cdf(10**2 / variance, 2, 10.3**2 / variance)
    assert found.pc_2d == pytest.approx(exact, rel=1e-6)
    assert found.pc == pytest.approx(exact, rel=5e-3)  # pc adds a sigma of 1 cm


def test_a_thin_tilted_covariance_against_quadrature(client):
    conjunction = made_up(60, miss_m=(14.0, 900.0), sigmas_m=(2.0, 400.0, 5.0))
    assert assess(client, conjunction).pc_2d == pytest.approx(flown_pc(conjunction, []), rel=1e-5)


def test_monte_carlo_tells_the_two_apart_and_is_seeded(client):
    """The other object is at the perigee of a long orbit, which curves less than ours."""
    conjunction = made_up(150, miss_m=(20.0, 6e3), sigmas_m=(10.0, 20e3, 20.0))
    velocity = conjunction.secondary.state.velocity_m_s
    write_vector(velocity, 1.25 * np.array(vector_values(velocity)))
    found = assess(client, conjunction, samples=400_000)
    curved, straight = found.monte_carlo, found.monte_carlo_2d
    assert found.methods_disagree
    for count, pc, other in (curved, found.pc, found.pc_2d), (straight, found.pc_2d, found.pc):
        assert abs(count.hits - count.samples * pc) < 3.5 * np.sqrt(count.samples * pc)
        assert not count.low < other < count.high
    hits = [assess(client, made_up(90), samples=30_000, seed=s).monte_carlo.hits for s in (1, 1, 2)]
    assert hits[0] == hits[1] != hits[2]


def test_objects_that_fly_together(client):
    conjunction = made_up(0, miss_m=(0.0, 60.0), sigmas_m=(10.0, 50.0, 10.0))
    found = assess(client, conjunction, samples=20_000)
    assert 0 < found.pc < found.monte_carlo.high
    assert np.isfinite(found.pc_2d)


def test_a_wide_miss_has_no_probability(client):
    found = assess(client, made_up(120, miss_m=(40e3, 0.0)))
    assert (found.pc, found.pc_2d, found.methods_disagree) == (0, 0, False)
