import pytest

from gnc_sim.flight import make_plant
from gnc_sim.scenario.files import shipped_names
from gnc_sim.scenario.load import load_scenario
from gnc_sim.scoring.summary import check_requirements
from gncd.codec.rules import resolve
from gncd.errors import BadInput
from helpers import flight


@pytest.mark.parametrize("name", shipped_names())
def test_every_shipped_scenario_opens(client, name):
    scenario = load_scenario(name)
    check_requirements(scenario, make_plant(scenario).truth())
    client.fly(scenario.settings).close()
    assert scenario.setup.description
    assert scenario.setup.requirements


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("duraton_s=5", "duraton_s: is not a known key; did you mean 'duration_s'"),
        ("orbit.i_dg=5", "orbit.i_dg: is not a known key; did you mean 'i_deg'"),
        ("vehicel.mass_kg=5", "did you mean 'vehicle'"),
        (
            "orbit_control.ladder.mpc_1.steps_s=5",
            "ladder.mpc_1.steps_s: is not a known key; did you mean 'step_s'",
        ),
        (
            "orbit_control.ladder.mpc_1.step_s=-5",
            "orbit_control.ladder.mpc_1.step_s: is -5; it must be at least",
        ),
        ("requirements.convergence_s=5", "did you mean 'convergence_time_s'"),
        ("orbit.a_m=6878", r"orbit.a_m: .* inside the Earth \(the unit is metres\)"),
        ('orbit.elements="mean"', "orbit.elements: should be 'osculating'"),
        ("environment.f107=nan", "environment.f107: should be a finite number"),
        ("vehicle.mass_kg=nan", "vehicle.mass_kg: is nan"),
        ('vehicle.mass_kg="heavy"', "vehicle.mass_kg: must be a number"),
        ('epoch="2021-03-20T12:00:00"', "epoch: .* must end in its time scale"),
        ("epoch=today", "is not table.key=TOML_VALUE"),
    ],
)
def test_a_bad_key_or_value_is_named(tmp_path, assignment, message):
    with pytest.raises(BadInput, match=message):
        flight(tmp_path, "terrasar-x-ladder-c", assignment)
    assert not list(tmp_path.iterdir())


def test_a_misspelt_name_gets_the_nearest():
    with pytest.raises(BadInput, match="did you mean 'terrasar-x-ladder-c'"):
        load_scenario("terasar-x-ladder-c")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_extends_a_shipped_scenario(tmp_path, encoding):
    path = tmp_path / "mine.toml"
    path.write_bytes(
        'extends = "terrasar-x-ladder-c"\r\n[orbit]\r\ni_deg = 51.6\r\n'.encode(encoding)
    )
    scenario = load_scenario(str(path))
    assert (scenario.name, scenario.setup.orbit.i_deg, scenario.setup.injection.a_m) == (
        "mine",
        51.6,
        3000,
    )


def test_a_file_cannot_extend_itself(tmp_path):
    (tmp_path / "loop.toml").write_text('extends = "loop.toml"')
    with pytest.raises(BadInput, match="extends itself"):
        load_scenario(str(tmp_path / "loop.toml"))


def test_no_key_of_an_orbit_is_passed_over():
    lower = load_scenario("geo-keeping", ["orbit.a_m=42000000"])
    assert sum(lower.initial_state[:3] ** 2) ** 0.5 == pytest.approx(42e6, rel=2e-4)
    with pytest.raises(BadInput, match=r"orbit\.raan_deg: has no meaning"):
        load_scenario("geo-keeping", ["orbit.raan_deg=5"])


@pytest.mark.parametrize("name", shipped_names())
def test_truth_has_a_finer_field_than_the_filter_wherever_sensors_are_noisy(name):
    scenario = load_scenario(name)
    noisy = scenario.setup.ranging or scenario.setup.gnss.position_sigma_m
    known = resolve(scenario.settings.navigation.orbit).forces.gravity_degree
    assert not noisy or scenario.setup.environment.gravity_degree > known
