import json
import socket
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap_protobuf.decoder import DecoderFactory

from gnc_client import connect
from gnc_client.launch import ServerProcess
from gncd.stream.contracts import CONTRACTS
from helpers import case, command, flight, missed

NEAR = "injection={a_m=150, ex=0, i_deg=0.001, raan_deg=0, u_deg=0.009}"
IN_SPACE = "attitude_tracking.goals=[{direction_gcrf=[1,2,3]}]"
CHANGES = (
    'changes=[{at_s=50, set_tube={radius_m=99}}, {at_s=60, drop_target="Cairo"}, '
    '{at_s=60, add_target={name="Giza", geodetic={latitude_deg=30, longitude_deg=31.1}}}]'
)
CASES = [
    ("imaging-day-faults", "duration_s=500"),
    ("imaging-day", "duration_s=200", CHANGES),
    (case("template-raise-with-attitude"), "duration_s=300"),
    (case("thrusters-off-nadir"), NEAR, "duration_s=300", IN_SPACE),
    (case("leo-conjunction"),),
    ("geo-disposal",),
    ("geo-transfer", "duration_s=260000"),
    ("transfer-navigation", "duration_s=7200"),
    (
        "goce-printed-limits",
        "duration_s=12",
        "gnss.period_s=1",
        "drag_free.steady_cross_force_n=1e-3",
    ),
    *((name, "duration_s=20") for name in ("uosat-12-gaps", "uosat-12-cgmres", "uosat-12-paper")),
    ("terrasar-x-ladder-c", NEAR, "duration_s=2500"),
    (
        "terrasar-x-real-thrusters",
        NEAR,
        "orbit_control.min_fuel.deadline_s=1500",
        "duration_s=4000",
        "gnss.period_s=10",
    ),
]


@pytest.fixture(scope="module")
def separate_processes():
    with ExitStack() as stack:
        parts = {
            name: stack.enter_context(ServerProcess("--services", name))
            for name in CONTRACTS
            if name != "loop"
        }
        remotes = [f"--remote={name}={process.address}" for name, process in parts.items()]
        yield stack.enter_context(ServerProcess("--services", "loop", *remotes))


@pytest.mark.parametrize("flown", CASES, ids=lambda flown: Path(flown[0]).stem)
def test_every_topology_flies_the_same_bytes(tmp_path, server, separate_processes, flown):
    _, telemetry = flight(tmp_path / "in-process", *flown)
    often_s = telemetry["t_s"][-1] / 23
    flight(tmp_path / "resumed", *flown, reopen_every_s=often_s)
    with connect(server.address) as one, connect(separate_processes.address) as several:
        flight(tmp_path / "one", *flown, client=one)
        flight(tmp_path / "several", *flown, client=several, reopen_every_s=5 * often_s)
    assert len({path.read_bytes() for path in tmp_path.glob("*/telemetry.csv")}) == 1


def test_the_ladder_closes_a_small_error_on_an_equatorial_orbit(tmp_path):
    changes = (
        NEAR,
        "orbit.i_deg=0",
        "orbit.a_m=7100000",
        "duration_s=9000",
        "gnss.period_s=5",
        "step_s=50",
    )
    _, telemetry = flight(tmp_path, "terrasar-x-ladder-c", *changes)
    assert {"mpc-2", "lqr-2"} <= set(telemetry["orbit_mode"])
    assert telemetry["ground_track_error_m"][-1] < 5
    spent = telemetry["mass_kg"][0] / telemetry["mass_kg"][-1]
    assert telemetry["delta_v_m_s"][-1] == pytest.approx(2210 * 9.80665 * np.log(spent), rel=1e-6)


def test_seeds_repeat_and_differ(tmp_path):
    errors = [
        flight(tmp_path, "terrasar-x-ladder-c", "duration_s=100", seed=seed)[1]["position_error_m"][
            1:
        ]
        for seed in (1, 1, 2)
    ]
    assert (errors[0] == errors[1]).all()
    assert (errors[0] != errors[2]).all()


def test_a_flight_rides_out_outliers_and_an_outage(tmp_path):
    faults = (
        '{kind="gnss_outliers", size=300.0, probability=0.05}, '
        '{kind="gnss_outage", start_s=600, end_s=1200}'
    )
    summary, telemetry = flight(
        tmp_path, "terrasar-x-ladder-c", "duration_s=1500", f"faults=[{faults}]"
    )
    assert "coasting" in telemetry["navigation_status"]
    assert summary.metrics["outliers"] > 20
    assert summary.metrics["position_error_rms_m"] < 1
    assert [r.name for r in missed(summary)] == [
        "steady_ground_track_error_m",
        "convergence_time_s",
    ]


def test_the_command_starts_a_server_and_leaves_its_files(tmp_path):
    done = command(
        "gncsim",
        "run",
        "terrasar-x-ladder-c",
        "--out",
        tmp_path,
        "--set",
        "duration_s=300",
        "--set",
        'description="<b>"',
    )
    assert (done.returncode, done.stderr) == (1, "")
    assert "MISSED" in done.stdout
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert {"name": "convergence_time_s", "value": None, "limit": 23000, "met": False} in summary[
        "requirements"
    ]
    page = (tmp_path / "report.html").read_text()
    assert page.count("data:image/png") >= 5
    assert "<b>" not in page
    with (tmp_path / "flight.mcap").open("rb") as file:
        messages = list(
            make_reader(file, decoder_factories=[DecoderFactory()]).iter_decoded_messages()
        )
    assert len(messages) == 2 * (1 + 13) + 1  # the open, the steps and a checkpoint


def test_an_unreachable_server_exits_3_and_keeps_the_last_files(tmp_path):
    (tmp_path / "summary.json").write_text("kept")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        done = command(
            "gncsim",
            "run",
            "terrasar-x-ladder-c",
            "--out",
            tmp_path,
            "--connect",
            f"127.0.0.1:{unused.getsockname()[1]}",
        )
    assert done.returncode == 3
    assert done.stderr.startswith("gncsim: cannot connect to 127.0.0.1")
    assert (tmp_path / "summary.json").read_text() == "kept"
