import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from gnc_client import BadInput
from gnc_client.commands.app import app
from gnc_client.recording import Recording
from gncd.v1.stream_pb2 import Checkpoint
from helpers import flight

STORED = Path(__file__).parents[1] / "stored"


def replay(path, *words):
    done = CliRunner().invoke(
        app, ["replay", str(path), "--json", *map(str, words)], catch_exceptions=False
    )
    return done.exit_code, json.loads(done.stdout)


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    out, faults = (
        tmp_path_factory.mktemp("flight"),
        'faults=[{kind="steps_duplicated", start_s=50, end_s=52}]',
    )
    flight(
        out,
        "imaging-day",
        "duration_s=400",
        faults,
        'changes=[{at_s=100, fail_wheel="a"}]',
        reopen_every_s=150,
    )
    return out / "flight.mcap"


def test_a_recording_replays_exactly_on_a_server(recorded, server):
    assert replay(recorded, "--connect", server.address) == (
        0,
        {"steps": 202, "differing": 0, "first": None, "cut_short": False},
    )


def test_other_settings_show_what_would_have_been_commanded(recorded, tmp_path):
    status, found = replay(
        recorded,
        "--in-process",
        "--set",
        "attitude_tracking.sqp.time_scale_s=5",
        "--out",
        tmp_path / "a.mcap",
    )
    assert status == 0
    assert found["first"]["fields"][0]["field"] == "result.attitude.wheel_torque_n_m[0]"
    assert replay(tmp_path / "a.mcap", "--in-process")[1]["differing"] == 0


@pytest.mark.parametrize("part", [0.6, 0.8, 0.999])
def test_a_recording_that_is_cut_short_replays_up_to_the_cut(recorded, tmp_path, part):
    whole = recorded.read_bytes()
    (tmp_path / "cut.mcap").write_bytes(whole[: int(part * len(whole))])
    status, found = replay(tmp_path / "cut.mcap", "--in-process")
    assert (status, found["cut_short"], found["differing"]) == (0, True, 0)
    assert found["steps"] > 30


def test_other_files_and_newer_formats_are_refused(recorded, tmp_path, monkeypatch):
    with pytest.raises(BadInput, match="not an MCAP"):
        replay(recorded.with_name("summary.json"))
    monkeypatch.setattr("gnc_client.recording.FORMAT_VERSION", 0)
    with pytest.raises(BadInput, match="format version '1'"):
        replay(recorded)


def test_a_stored_recording_and_checkpoint_of_format_1_still_open(client):
    (opening, _), *steps = Recording(STORED / "flight-1.mcap").exchanges()
    checkpoint = Checkpoint.FromString((STORED / "checkpoint-1.bin").read_bytes())
    with client.fly(opening.open.settings, checkpoint=checkpoint) as stream:
        torques = stream.step(steps[-1][0].step).attitude.wheel_torque_n_m
    assert len(steps) == 31
    assert torques[:] == pytest.approx(steps[-1][1].result.attitude.wheel_torque_n_m[:], abs=5e-3)
