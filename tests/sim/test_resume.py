"""Flights that are stopped, and go on."""

import json
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from gnc_client import BadInput, Unreachable, connect, read_orbit
from gnc_client.recording import Recording
from gnc_sim.flight import Interrupted
from gnc_sim.out_folder import OUTPUTS
from helpers import command, eventually, flight
from replicas import Replica

FAULTS = (
    'faults=[{kind="steps_lost", start_s=100, end_s=140}, '
    '{kind="steps_duplicated", start_s=200, end_s=700}]'
)
WORDS = "run", "imaging-day", "--set=duration_s=3000", "--in-process"
CASES = {
    "imaging": ("imaging-day", "duration_s=1200", FAULTS),
    "drag-free": ("goce", "duration_s=60"),
    "geo": ("geo-relocation",),
}


def stop_at(seconds, action=lambda: signal.raise_signal(signal.SIGINT)):
    return lambda flown_s: action() if flown_s >= seconds else None


def same_files(a, b):
    same_orbit = np.array_equal(*(read_orbit(one / "flight.oem").states for one in (a, b)))
    return same_orbit and (a / "telemetry.csv").read_bytes() == (b / "telemetry.csv").read_bytes()


@pytest.mark.parametrize(
    ("case", "stops_s"), [("imaging", (0, 610)), ("drag-free", (27,)), ("geo", (9e4,))]
)
def test_an_interrupted_flight_has_its_files_and_goes_on_the_same(tmp_path, case, stops_s):
    flight(tmp_path / "calm", *CASES[case], reopen_every_s=500)
    for k, stop_s in enumerate(stops_s):
        with pytest.raises(Interrupted):
            options = {"progress": stop_at(stop_s), "resume": k > 0, "reopen_every_s": 500}
            flight(tmp_path / "cut", *CASES[case], report=True, **options)
        summary = json.loads((tmp_path / "cut/summary.json").read_text())
        assert summary["requirements"][-1]["reason"] == "the flight was interrupted"
        assert "interrupted" in (tmp_path / "cut/report.html").read_text()
    flight(tmp_path / "cut", *CASES[case], resume=True, report=True, reopen_every_s=500)
    assert same_files(tmp_path / "calm", tmp_path / "cut")
    steps = [
        [
            pair
            for pair in Recording(tmp_path / name / "flight.mcap").exchanges()
            if pair[0].sequence
        ]
        for name in ("calm", "cut")
    ]
    assert steps[0] == steps[1]


@pytest.fixture(scope="module")
def calm(tmp_path_factory):
    flight(folder := tmp_path_factory.mktemp("calm"), "imaging-day", "duration_s=3000")
    return folder


def stopped(out, how, size, *flags):
    """What `gncsim run` says and its status, if it gets a signal once its recording is so long."""
    line = [Path(sys.executable).parent / "gncsim", *WORDS, f"--out={out}", "--realtime=200"]
    with subprocess.Popen([*line, *flags], stderr=subprocess.PIPE, text=True) as process:
        recording = out / "flight.mcap"

        def is_due():
            return recording.exists() and recording.stat().st_size > size

        eventually(lambda: is_due() or process.poll() is not None, 600)
        process.send_signal(how)
        return process.stderr.read(), process.wait()


def test_the_command_after_ctrl_c_and_after_sigkill(tmp_path, calm):
    told, status = stopped(tmp_path, signal.SIGINT, 0)
    assert {path.name for path in tmp_path.iterdir()} == set(OUTPUTS)
    assert status == 130 and "--resume" in told
    half = (calm / "flight.mcap").stat().st_size // 2
    assert stopped(tmp_path, signal.SIGKILL, half, "--resume")[1] == -signal.SIGKILL
    assert not (tmp_path / "report.html").exists()
    assert command("gncsim", *WORDS, f"--out={tmp_path}", "--resume").returncode in (0, 1)
    assert same_files(calm, tmp_path)


@pytest.mark.verify
def test_a_flight_that_is_killed_goes_on_from_a_checkpoint_in_its_recording(tmp_path, calm):
    assert stopped(tmp_path, signal.SIGKILL, 0)[1] == -signal.SIGKILL
    flight(tmp_path, "imaging-day", "duration_s=3000", resume=True)
    assert same_files(calm, tmp_path)


def test_a_flight_that_loses_its_services_keeps_the_part_flown(tmp_path, fork_server):
    with closing(Replica(fork_server)) as server, connect(server.address) as client:
        client._transport.replicas.retry_for_s = 0
        with pytest.raises(Unreachable):
            flight(tmp_path, *CASES["imaging"], client=client, progress=stop_at(50, server.close))
    assert "the services were lost" in (tmp_path / "summary.json").read_text()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("seed=2", "differs at step 1"),
        ("vehicle.mass_kg=99", "settings differ"),
        ("faults=[]", "step 51"),
    ],
)
def test_another_flight_is_not_resumed_and_costs_no_file(tmp_path, change, cause):
    with pytest.raises(BadInput, match="there is no"):
        flight(tmp_path, *CASES["imaging"], resume=True)
    with pytest.raises(Interrupted):
        flight(tmp_path, *CASES["imaging"], progress=stop_at(200))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(BadInput, match=cause):
        flight(tmp_path, *CASES["imaging"], change, resume=True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_flight_that_was_stopped_at_its_last_step_resumes_and_a_shorter_one_does_not(tmp_path):
    with pytest.raises(Interrupted):
        flight(tmp_path, "terrasar-x-c", "duration_s=600", progress=stop_at(600))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(BadInput, match="goes on past the end of this flight"):
        flight(tmp_path, "terrasar-x-c", "duration_s=300", resume=True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    flight(tmp_path, "terrasar-x-c", "duration_s=600", resume=True, report=True)
    assert {*tmp_path.iterdir()} == {*before, tmp_path / "report.html"}
    assert (tmp_path / "telemetry.csv").read_bytes() == before[tmp_path / "telemetry.csv"]
