import json
import re

import pytest
from typer.testing import CliRunner

from benchmarks.conjunctions import made_up
from conjunctions import COVARIANCE_KEYS, cdm_path, cdm_text
from gnc_client import BadInput, read_cdms, read_orbit
from gnc_client.commands.app import app
from helpers import gncctl

TEXT = cdm_text(made_up(140))
VEHICLE = "--mass", 500, "--thrust", 1, "--in-process"


@pytest.fixture
def write(tmp_path):
    def written(text, name="event.cdm"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


def in_secondary(keys, value):
    """The message with other values for these keys of OBJECT2; None takes the lines out."""
    first, second = TEXT.split("OBJECT = OBJECT2")
    for key in keys:
        second = re.sub(f"(?m)^{key} = .*", "" if value is None else f"{key} = {value}", second)
    return f"{first}OBJECT = OBJECT2{second}"


def test_kvn_and_xml_agree(data):
    kvn, xml = (read_cdms(data / f"conjunctions/CDMExample1.{k}.gz", 10)[0] for k in ("txt", "xml"))
    assert kvn.conjunction == xml.conjunction
    assert (xml.conjunction.name, xml.stated_pc) == ("FENGYUN 1C DEB (30337)", 4.835e-5)


def test_the_command_and_its_page(write, tmp_path):
    words = "conjunction", write(TEXT), "--in-process"
    facts, notes = gncctl(*words, "--report", tmp_path / "page.html")
    assert facts["tca"].startswith(("2024-05-01T00:00:00.000", "2024-04-30T23:59:59.999"))
    assert facts["miss_distance_m"] == pytest.approx((10**2 + 50**2) ** 0.5)
    assert facts["pc"] == pytest.approx(facts["pc_2d"], rel=1e-3)
    assert not notes
    assert "Encounter plane" in (tmp_path / "page.html").read_text()
    assert gncctl(*words, "--radius", 1)[0]["pc"] == pytest.approx(facts["pc"] / 100, rel=0.05)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT.replace("COMMENT HBR = 10 [m]", ""), "no COMMENT HBR; give .* --radius"),
        (TEXT.replace("10 [m]", "10 [km]"), "unit 'km'"),
        (TEXT.replace("10 [m]", "0"), "HBR is 0"),
        (in_secondary(COVARIANCE_KEYS, None), "covariance of OBJECT2, .* is missing"),
        (in_secondary(COVARIANCE_KEYS, "NaN"), "covariance of OBJECT2, .* is missing"),
        (in_secondary(["CT_T"], None), "covariance of OBJECT2, .* lacks CT_T"),
        (re.sub(r"(?m)^(C[RTN]\w*_[RTN]\w*) = .*", r"\1 = 0", TEXT), "both objects is zero"),
        (in_secondary(["CR_R"], "1 [km**2]"), r"line \d+: the unit 'km\*\*2'"),
        (in_secondary(["X", "Y", "Z"], 100), "state of OBJECT2 .* inside the Earth"),
        (in_secondary(["X_DOT"], 14), "eccentricity"),
        (in_secondary(["REF_FRAME"], None), "REF_FRAME is needed"),
        (TEXT.split("OBJECT = OBJECT2")[0], "no OBJECT2"),
        (TEXT.replace("CDM", "OPM"), "is a CCSDS OPM, and not a CDM"),
    ],
    ids=lambda value: value[:24],
)
def test_a_message_that_cannot_be_used(write, text, cause):
    with pytest.raises(BadInput, match=cause):
        read_cdms(write(text))


@pytest.mark.parametrize(
    ("text", "note", "keeps_pc_2d"),
    [
        (in_secondary(COVARIANCE_KEYS, 0), "secondary, .* is zero", False),
        (in_secondary(["CT_R"], 1e4), "secondary, .* not positive definite in position", False),
        (in_secondary(["CRDOT_RDOT"], 0.1), "not positive definite in velocity", True),
        (in_secondary(COVARIANCE_KEYS[6:], None), "lacks the velocity", True),
        (TEXT.replace("TCA", "MISS_DISTANCE = 700 [m]\nTCA"), "51 m apart", True),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_repair_is_noted(write, text, note, keeps_pc_2d):
    whole, _ = gncctl("conjunction", write(TEXT), "--in-process")
    facts, notes = gncctl("conjunction", write(text), "--in-process")
    assert re.search(note, notes)
    assert re.search(note, facts["notes"][0])
    assert (facts["pc_2d"] == pytest.approx(whole["pc_2d"])) == keeps_pc_2d


def test_omitrons_covariance_is_repaired_as_cara_does(data):
    path = cdm_path(data, "OmitronTestCase_Test07_NonPDCovariance")
    facts, notes = gncctl("conjunction", path, "--in-process")
    assert facts["pc"] == 0
    assert "not positive definite" in notes


def test_a_plan_with_its_files(write, tmp_path):
    outs = "--out", tmp_path / "burns.opm", "--report", tmp_path / "page.html"
    window = "--no-burn", "2024-04-30T22:30:00,2024-05-01T00:00:00"
    options = "--within", 20000, "--target-pc", 1e-5, "--isp", 220, "--prograde-only", *window
    facts, _ = gncctl("plan", "avoid", write(TEXT), *VEHICLE, *options, *outs)
    (burn,) = facts["burns"]
    assert "2024-04-30T18:26:40" <= burn["start"] < "2024-04-30T22:30"
    assert burn["along_m_s"] == facts["delta_v_m_s"] > 0
    assert 0.9e-5 < facts["pc"] < 1e-5 < facts["pc_before"]
    assert "1 manoeuvres" in read_orbit(outs[1]).notes[0]
    assert "Delta-v against burn time" in outs[3].read_text()


def test_a_later_message_calls_the_burn_off_whichever_is_named_first(write):
    later = cdm_text(made_up(140, 0.2, miss_m=(400.0, 0.0)), created="2024-04-30T00:00:00")
    facts, notes = gncctl("plan", "avoid", write(later, "later.cdm"), write(TEXT), *VEHICLE)
    assert (facts["burns"], facts["delta_v_m_s"], len(facts["conjunctions"])) == ([], 0, 1)
    assert "gave way to a later one" in notes


def test_one_plan_is_for_one_vehicle(write):
    with pytest.raises(BadInput, match="one plan is for one vehicle"):
        gncctl("plan", "avoid", write(TEXT), write(TEXT.replace("OURS", "7"), "b.cdm"), *VEHICLE)


@pytest.mark.parametrize(
    ("text", "options", "detail", "burns"),
    [
        (TEXT, ["--now", "2024-05-01T00:00:01"], "is past", False),
        (TEXT.replace("2024-04-29", "2024-05-02"), [], "is past", False),
        (TEXT, ["--within", 0], "cannot be avoided in time", False),
        (TEXT, ["--within", 120], "cannot be avoided in time", True),
        (TEXT, ["--isp", 200, "--propellant", 1e-3], "cannot be avoided in time", True),
    ],
    ids=lambda value: str(value)[:24],
)
def test_the_best_that_can_be_done_exits_1(write, text, options, detail, burns):
    words = "plan", "avoid", write(text), *VEHICLE, *options, "--json"
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    facts = json.loads(done.stdout)
    assert (done.exit_code, facts["status"], bool(facts["burns"])) == (1, "infeasible", burns)
    assert detail in facts["detail"]
    assert (facts["pc"] < facts["pc_before"]) == burns
    assert facts["propellant_kg"] <= 1e-3
