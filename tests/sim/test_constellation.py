import json
import os
import signal

import pytest

from gnc_client import BadInput, connect, in_process
from gnc_sim.campaign.constellation import Constellation
from gnc_sim.campaign.runs import Campaign
from gnc_sim.flight import FlightOptions, fly
from helpers import command

LOST_STEPS = (
    'faults=[{kind="steps_lost", probability=0.1}, {kind="steps_late", size=0.3, probability=0.1}]'
)
FLIGHTS = {
    "uosat-12-sensors": ("duration_s=30", LOST_STEPS),
    "terrasar-x": ("duration_s=1500",),
    "goce": ("duration_s=4",),
}


@pytest.mark.parametrize("name", FLIGHTS)
def test_a_vehicle_has_the_same_bytes_alone_and_in_a_fleet(tmp_path, server, name):
    campaign = Campaign.of(name, FLIGHTS[name])
    with connect(server.address) as client:
        outcomes = Constellation(campaign, 3).fly(client, tmp_path, lambda flown_s: None)
    first, *_, last = (p.read_bytes() for p in sorted(tmp_path.glob("vehicles/*/telemetry.csv")))
    alone = fly(campaign.scenario(2), in_process(), tmp_path / "alone", FlightOptions(report=False))
    assert first != last == (tmp_path / "alone/telemetry.csv").read_bytes()
    assert outcomes[2] == campaign.outcome(2, alone)


def test_the_part_flown_is_scored_after_ctrl_c(tmp_path, client):
    def interrupt(flown_s):
        if flown_s == 2:
            os.kill(os.getpid(), signal.SIGINT)

    fleet = Constellation(Campaign.of("uosat-12", ["duration_s=60"]), 2)
    outcomes = fleet.fly(client, tmp_path, interrupt)
    assert fleet.signal == signal.SIGINT
    assert all("flight_cut_short_s" in one.missed for one in outcomes)
    assert len((tmp_path / "vehicles/1/telemetry.csv").read_text().splitlines()) == 12
    with pytest.raises(BadInput, match="a fleet with other vehicles"):
        Constellation(Campaign.of("uosat-12"), 1).fly(client, tmp_path, interrupt)


def test_the_command_and_its_report(tmp_path, server):
    words = "uosat-12-sensors", "--vehicles=3", "--set=duration_s=4", f"--out={tmp_path}"
    done = command("gncsim", "fleet", *words, f"--connect={server.address}")
    assert (done.returncode, done.stderr) == (1, "")
    assert "0 of 3 vehicles passed" in done.stdout
    assert "0 of 3 vehicles met every requirement" in (tmp_path / "report.html").read_text()
    failed = json.loads((tmp_path / "summary.json").read_text())["failed"]
    assert "--seed=3" in failed[2]["command"]
    assert "never came to the part in which it is scored" in failed[2]["explanation"]
