"""Each paper's page. The drag-free flights are cut short: test_shipped.py flies them whole."""

import pytest

from gnc_client import in_process
from gnc_sim.papers import page

pytestmark = pytest.mark.verify

NOT, YES = "not reproduced", "reproduced"
SHORTER = {"drag-free": ["duration_s=2000", "scoring.steady_after_s=300"]}
VERDICTS = {
    "leo": [NOT, NOT, NOT, YES, YES, YES],
    "attitude": [YES, NOT, "nearly", YES, NOT],
    "geo": [YES, NOT, *[YES] * 7, NOT, NOT, NOT],
    "drag-free": [YES, YES, YES, NOT, NOT, NOT],
}


@pytest.mark.parametrize("name", page.NAMES)
def test_every_claim_has_its_verdict_and_every_miss_its_cause(tmp_path, name):
    paper, changes = page.paper_named(name), SHORTER.get(name, [])
    flights = page.fly_all(paper, in_process(), tmp_path, changes, None, print)
    page.write_page(tmp_path / "report.html", paper, flights, changes)
    findings = [page.finding(claim, flights) for claim in paper.claims]
    assert [one.verdict for one in findings if one.verdict] == VERDICTS[name]
    assert "not reached" not in [one.ours for one in findings]
    assert "We know of no cause" not in (tmp_path / "report.html").read_text()
