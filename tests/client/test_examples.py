"""The examples, and the manual's shell blocks that use them, as they are written."""

import json
import shutil

import pytest

from helpers import ROOT, blocks, shell


@pytest.mark.tutorial
def test_the_template_leads_to_a_report(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shell("".join(blocks("imaging.md", "sh")), tmp_path)
    assert "Cairo" in (tmp_path / "out/mine/report.html").read_text()


def test_the_sdk_page(server):
    node, curl = (
        shell(block.replace("127.0.0.1:50051", server.address), ROOT)
        for block in blocks("sdk.md", "sh")
    )
    assert json.loads(node) == pytest.approx({"error_deg": 0, "final_x_m": -7e6}, abs=0.01)
    assert "gncd.v1.NavigationService/Propagate" in curl
    assert "positionM" in curl
    printed = [
        shell(f"python - <<'END'\n{python.replace('127.0.0.1:50051', server.address)}END", ROOT)
        for python in blocks("sdk.md", "python")
    ]
    assert [text.split() for text in printed] == [["True"] * 3, ["True"] * 2]
