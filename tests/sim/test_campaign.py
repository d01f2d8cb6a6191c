import json
import os
import shlex
import shutil
import signal
from dataclasses import replace
from pathlib import Path

import pytest

from gnc_client import BadInput, Refused
from gnc_sim.campaign.cluster import local_cluster
from gnc_sim.campaign.run_log import fly_campaign
from gnc_sim.campaign.runs import Campaign
from gnc_sim.campaign.summary import write_summary
from gnc_sim.scenario.load import load_scenario
from helpers import CASES, flight


@pytest.fixture
def campaign(tmp_path):
    (tmp_path / "short.toml").write_text(
        'extends = "base/uosat-12"\nduration_s = 6\ndispersions."plant.initial_rotation_deg".sigma '
        "= 30\nrequirements.max_wheel_momentum_n_m_s = 0\n"
    )
    return Campaign.of(str(tmp_path / "short.toml"), [])


def test_a_killed_worker_and_an_interruption_change_nothing(campaign, tmp_path):
    def interrupt(done):
        if done == 2:
            raise KeyboardInterrupt

    with local_cluster(2) as cluster:
        with pytest.raises(KeyboardInterrupt):
            fly_campaign(campaign, 12, tmp_path, cluster.scheduler_address, progress=interrupt)
        with (tmp_path / "runs.jsonl").open("a") as file:
            file.write('{"number": 5, "comm')
        counts = []

        def kill_one(done):
            counts.append(done)
            if done == 3:
                os.kill(cluster.workers[0].pid, signal.SIGKILL)

        outcomes = fly_campaign(
            campaign, 12, tmp_path, cluster.scheduler_address, progress=kill_one
        )
    assert counts == list(range(2, 13))
    assert outcomes == [campaign.fly(number) for number in range(12)]


def test_the_worst_case_can_be_flown_again(campaign, tmp_path):
    outcomes = [campaign.fly(number) for number in range(4)]
    found = write_summary(tmp_path, campaign.nominal(), outcomes)
    assert (found["passed"], found["pass_rate_95"]) == (0, pytest.approx([0, 1 - 0.025**0.25]))
    worst = found["worst"]["max_wheel_momentum_n_m_s"]
    _, _, name, seed, *changes = (word.split("=", 1)[-1] for word in shlex.split(worst["command"]))
    again, _ = flight(tmp_path / "again", name, *changes, seed=int(seed))
    assert again.metrics["max_wheel_momentum_n_m_s"] == worst["value"]
    assert len({str(outcome.metrics) for outcome in outcomes}) == 4


def test_mistakes_are_named_and_other_runs_are_kept(campaign, tmp_path):
    with pytest.raises(BadInput, match="did you mean 'a_m'"):
        Campaign.of("terrasar-x", ['dispersions."injection.am".sigma=1'])
    (tmp_path / "runs.jsonl").write_text(kept := json.dumps({"campaign": "another"}) + "\n")
    with pytest.raises(BadInput, match="another --out"):
        fly_campaign(campaign, 1, tmp_path)
    assert (tmp_path / "runs.jsonl").read_text() == kept


def test_a_worker_with_other_code_is_refused(campaign):
    with pytest.raises(Refused, match="another build"):
        replace(campaign, build="other").fly(0)


def test_the_seed_option_wins_over_an_assignment_as_in_a_single_run():
    campaign = Campaign.of("terrasar-x", ["seed=5"], seed=9)
    assert campaign.draw(2)[0] == load_scenario("terrasar-x", ["seed=5"], 9).setup.seed + 2 == 11


def test_a_named_file_that_changes_is_noticed(tmp_path):
    orbit = shutil.copy(CASES / "files/leo.opm", tmp_path)
    (tmp_path / "a.toml").write_text(
        'duration_s = 10\nstep_s = 10\norbit.file = "leo.opm"\nvehicle.mass_kg = 9'
    )
    first = Campaign.of(str(tmp_path / "a.toml"))
    fly_campaign(first, 0, tmp_path / "out")
    Path(orbit).write_text(Path(orbit).read_text().replace("6878.", "6879."))
    with pytest.raises(BadInput, match="has changed since the campaign began"):
        first.fly(0)
    with pytest.raises(BadInput, match="a file that the scenario names has changed"):
        fly_campaign(Campaign.of(str(tmp_path / "a.toml")), 0, tmp_path / "out")
