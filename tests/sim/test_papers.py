"""`gncsim paper`. The pages at full length are in tests/verify."""

import math

import pytest

from gnc_sim.papers.page import NAMES, finding, paper_named
from gnc_sim.papers.paper import NEVER, Claim
from gnc_sim.scenario.load import load_scenario
from helpers import command


@pytest.mark.parametrize(
    ("value", "is_limit", "shown", "verdict", "why"),
    [
        (10, False, "10", "reproduced", ""),
        (11, False, "11", "nearly", ""),
        (11, True, "11", "not reproduced", "because"),
        (12, False, "12", "not reproduced", "because"),
        (math.nan, False, "not reached", "not reproduced", "because"),
    ],
)
def test_a_verdict_follows_from_the_flight(value, is_limit, shown, verdict, why):
    claim = Claim("error", 10, lambda flights: value, None, "because", is_limit)
    assert finding(claim, {}) == ("error", "10", shown, "", verdict, why)


def test_a_claim_of_failure_is_reproduced_only_by_a_failure():
    verdicts = [Claim("", NEVER, lambda _, v=value: v, None).verdict({}) for value in (math.nan, 1)]
    assert verdicts == ["reproduced", "not reproduced"]


@pytest.mark.parametrize("name", NAMES)
def test_every_flight_of_a_paper_is_its_own_scenario(name):
    flights = paper_named(name).flights.values()
    scenarios = [load_scenario(flight.scenario, flight.changes) for flight in flights]
    assert len({(str(one.setup), str(one.settings)) for one in scenarios}) == len(flights)


def test_a_page_of_shortened_flights_says_so_and_claims_nothing(tmp_path):
    done = command(
        "gncsim", "paper", "attitude", "--in-process", f"--out={tmp_path}", "--set=duration_s=4"
    )
    assert done.returncode == 1
    page = (tmp_path / "report.html").read_text()
    assert "changed by duration_s=4" in page and ">reproduced" not in page
    assert page.count("<img") == len(paper_named("attitude").plots)
    assert (tmp_path / "full-inertia/report.html").exists()


def test_an_unknown_paper_is_refused_with_a_suggestion(tmp_path):
    done = command("gncsim", "paper", "dragfree", f"--out={tmp_path}")
    assert done.returncode == 2 and "did you mean 'drag-free'" in done.stderr
